package calendars

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"

	"gorm.io/gorm/clause"

	"tend/models/db"
)

// Download is a feed that has been fetched, and not read yet.
type Download struct {
	CalendarID   string `gorm:"primaryKey"`
	SyncNumber   int
	ETag         string `gorm:"column:etag"`
	LastModified string
	Body         []byte // it is stored compressed
}

// KeepDownload stores what a sync fetched, for whichever worker reads it.
func (s *Store) KeepDownload(ctx context.Context, sync *Sync, d Download) (SyncReport, error) {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	if _, err := writer.Write(d.Body); cmp.Or(err, writer.Close()) != nil {
		return SyncReport{}, errors.New("the feed could not be compressed")
	}
	d.CalendarID, d.SyncNumber, d.Body = sync.Calendar.ID, sync.Calendar.SyncNumber, packed.Bytes()
	return s.holdCalendar(ctx, d.CalendarID, func(t *tx, c *Calendar, _ *SyncReport) error {
		if c.SyncNumber != d.SyncNumber {
			return nil
		}
		return t.DB.Clauses(clause.OnConflict{UpdateAll: true}).Create(&d).Error
	})
}

// Download returns the feed that is waiting to be read, and its sync. Both are nil if there is none.
func (s *Store) Download(ctx context.Context, calendarID string) (*Sync, *Download, error) {
	d, err := db.One[Download](s.db.Read(ctx).Where("calendar_id = ?", calendarID), nil)
	if d == nil {
		return nil, nil, err
	}
	c, err := db.One[Calendar](s.db.Read(ctx).Preload("Owner").Where("id = ? AND NOT removed AND sync_number = ?", calendarID, d.SyncNumber), nil)
	if c == nil {
		return nil, nil, err
	}
	reader, err := gzip.NewReader(bytes.NewReader(d.Body))
	if err != nil {
		return nil, nil, err
	}
	d.Body, err = io.ReadAll(reader)
	return &Sync{c, s.FeedWindow(c.Owner)}, d, err
}

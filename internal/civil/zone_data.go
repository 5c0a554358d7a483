package civil

import (
	"archive/zip"
	_ "embed"
	"io/fs"
	"strings"
	"sync"
	"time"
)

// zoneinfo is the IANA database, which is in the public domain, as update-zones builds it.
// time/tzdata would not do: the time package prefers the host's files to it.
//
//go:embed zoneinfo.zip
var zoneinfo string

func zoneArchive() *zip.Reader {
	archive, err := zip.NewReader(strings.NewReader(zoneinfo), int64(len(zoneinfo)))
	if err != nil {
		panic(err) // the program was built with a broken file
	}
	return archive
}

// ZoneVersion is the IANA release that Zone's rules come from, such as 2026f. Later ones sort after it.
func ZoneVersion() string { return zoneArchive().Comment }

type embeddedZone struct {
	name string
	load func() (*time.Location, error)
}

// embeddedZones has every zone by its name in lower case. Each is parsed when it is first needed.
var embeddedZones = sync.OnceValue(func() map[string]embeddedZone {
	archive, zones := zoneArchive(), map[string]embeddedZone{}
	for _, file := range archive.File {
		zones[strings.ToLower(file.Name)] = embeddedZone{file.Name, sync.OnceValues(func() (*time.Location, error) {
			rules, err := fs.ReadFile(archive, file.Name)
			if err != nil {
				return nil, err
			}
			return time.LoadLocationFromTZData(file.Name, rules)
		})}
	}
	zones["utc"] = embeddedZone{"UTC", func() (*time.Location, error) { return time.UTC, nil }}
	return zones
})

package models

import (
	"fmt"
	"slices"
)

// renewTakenKeys is for messages whose cause can come twice, and whose transaction runs once
// each time. A dose that was missed and then moved to later in the day is announced again.
func (t *tx) renewTakenKeys(messages ...*Delivery) error {
	for batch := range slices.Chunk(messages, 100) {
		keys := make([]string, len(batch))
		for i, d := range batch {
			keys[i] = d.Key
		}
		var taken []string
		if err := t.db.Model(&Delivery{}).Where("key IN ?", keys).Pluck("key", &taken).Error; err != nil {
			return err
		}
		for _, d := range batch {
			if slices.Contains(taken, d.Key) {
				d.Key = fmt.Sprintf("%s/%d", d.Key, t.now.UnixMicro())
			}
		}
	}
	return nil
}

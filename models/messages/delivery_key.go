package messages

import (
	"fmt"
	"slices"
)

// RenewTakenKeys is for messages whose cause can come twice, and whose transaction runs once
// each time. A dose that was missed and then moved to later in the day is announced again.
func (t *Tx) RenewTakenKeys(deliveries ...*Delivery) error {
	for batch := range slices.Chunk(deliveries, 100) {
		keys := make([]string, len(batch))
		for i, d := range batch {
			keys[i] = d.Key
		}
		var taken []string
		if err := t.DB.Model(&Delivery{}).Where("key IN ?", keys).Pluck("key", &taken).Error; err != nil {
			return err
		}
		for _, d := range batch {
			if slices.Contains(taken, d.Key) {
				d.Key = fmt.Sprintf("%s/%d", d.Key, t.Now.UnixMicro())
			}
		}
	}
	return nil
}

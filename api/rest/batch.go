package rest

import (
	"bytes"
	"encoding/json"

	"github.com/gin-gonic/gin"

	"tend/internal/jsonshape"
	"tend/models/cases"
)

// Batch is the events of a sync. Reading stops at the first one too many, which is enough to refuse it.
type Batch []json.RawMessage

// UnmarshalJSON implements json.Unmarshaler.
func (b *Batch) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return json.Unmarshal(data, (*[]json.RawMessage)(b))
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	_, err := decoder.Token()
	for *b = nil; err == nil && decoder.More() && len(*b) <= cases.MaxSyncEvents; {
		*b = append(*b, nil)
		err = decoder.Decode(&(*b)[len(*b)-1])
	}
	return err
}

// DecodeBatch is DecodeUpTo for a body whose only list is a Batch. An event
// that is too deep or too wide must fail alone, so the body is not refused for
// it. What is left of it after pruning is still deeper than a payload may be.
func DecodeBatch[T any](c *gin.Context, limit int64) (T, error) {
	body, err := Body(c, limit)
	if err != nil {
		var none T
		return none, err
	}
	return unmarshal[T](jsonshape.Prune(body, maxDepth))
}

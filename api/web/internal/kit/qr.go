package kit

import (
	"encoding/base64"
	"html/template"

	"github.com/skip2/go-qrcode"
)

// QR returns the source of an image that a phone's camera reads as a link.
func QR(link string) (template.URL, error) {
	png, err := qrcode.Encode(link, qrcode.Medium, -6)
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(png)), err
}

package cases

import (
	"encoding/base64"
	"html/template"

	"github.com/skip2/go-qrcode"

	"tend/api/web/internal/kit"
)

// joinCode is a code, and a QR code that opens the page that takes it.
type joinCode struct {
	Text string
	QR   template.URL
}

func joinCodeFor(v *kit.Visit, path, code string) (*joinCode, error) {
	png, err := qrcode.Encode(v.PublicURL()+path+"?code="+code, qrcode.Medium, -6)
	return &joinCode{code, template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(png))}, err
}

package cases

import (
	"html/template"

	"tend/api/web/internal/kit"
)

// joinCode is a code, and a QR code that opens the page that takes it.
type joinCode struct {
	Text string
	QR   template.URL
}

func joinCodeFor(v *kit.Visit, path, code string) (*joinCode, error) {
	qr, err := kit.QR(v.PublicURL() + path + "?code=" + code)
	return &joinCode{code, qr}, err
}

package kit

import (
	"bytes"
	"html/template"
	"io/fs"
	"strings"
)

// templates has one package's pages by name, and the kit's.
type templates map[string]*template.Template

// parse gives each page the layout and the parts, the kit's and its own package's, whose names begin with "part_".
func (s *Site) parse(own fs.FS) templates {
	shared := template.New("").Funcs(fieldFuncs).Funcs(wordFuncs).Funcs(template.FuncMap{"asset": s.assets.url})
	for _, folder := range []fs.FS{files, own} {
		if parts, _ := fs.Glob(folder, "templates/part_*.html"); parts != nil { // the pattern is valid
			template.Must(shared.ParseFS(folder, parts...))
		}
	}
	parsed := templates{}
	for _, folder := range []fs.FS{files, own} {
		entries, _ := fs.ReadDir(folder, "templates") // it is embedded
		for _, entry := range entries {
			if name := entry.Name(); !strings.HasPrefix(name, "part_") {
				parsed[strings.TrimSuffix(name, ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(folder, "templates/"+name))
			}
		}
	}
	return parsed
}

// View is the data of a page's template: a struct that embeds its Visit.
type View interface{ status() int }

type layout struct {
	*Visit
	Title, Main template.HTML
}

// Show answers with one of the package's templates, inside the layout.
func (v *Visit) Show(name string, data View) error { return v.render(data.status(), name, data) }

// render writes the page before its layout, whose summary of problems needs the fields' labels.
func (v *Visit) render(status int, name string, data View) error {
	v.TakeFlash()
	var title, main, whole bytes.Buffer
	page := v.templates[name]
	err := page.ExecuteTemplate(&title, "title", data)
	if err == nil {
		err = page.ExecuteTemplate(&main, "main", data)
	}
	if err == nil {
		err = page.ExecuteTemplate(&whole, "layout", layout{v, template.HTML(title.String()), template.HTML(main.String())})
	}
	if err == nil {
		v.Gin.Data(status, "text/html; charset=utf-8", whole.Bytes())
	}
	return err
}

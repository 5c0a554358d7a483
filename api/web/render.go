package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"html/template"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"
)

//go:embed templates assets
var files embed.FS

// templates has each page with the layout and the shared parts, whose names begin with "part".
var templates = sync.OnceValue(func() map[string]*template.Template {
	shared := template.Must(template.New("").Funcs(fieldFuncs).Funcs(wordFuncs).Funcs(template.FuncMap{"asset": assetURL}).ParseFS(files, "templates/part_*.html"))
	entries, _ := files.ReadDir("templates") // it is embedded
	pages := map[string]*template.Template{}
	for _, entry := range entries {
		if name := entry.Name(); !strings.HasPrefix(name, "part_") {
			pages[strings.TrimSuffix(name, ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, "templates/"+name))
		}
	}
	return pages
})

// pageData is a struct that embeds its visit.
type pageData interface{ status() int }

type layout struct {
	*visit
	Title, Main template.HTML
}

func (v *visit) show(name string, data pageData) error { return v.render(data.status(), name, data) }

// render writes the page before its layout, whose summary of problems needs the fields' labels.
func (v *visit) render(status int, name string, data pageData) error {
	v.takeFlash()
	var title, main, whole bytes.Buffer
	page := templates()[name]
	err := page.ExecuteTemplate(&title, "title", data)
	if err == nil {
		err = page.ExecuteTemplate(&main, "main", data)
	}
	if err == nil {
		err = page.ExecuteTemplate(&whole, "layout", layout{v, template.HTML(title.String()), template.HTML(main.String())})
	}
	if err == nil {
		v.c.Data(status, "text/html; charset=utf-8", whole.Bytes())
	}
	return err
}

// assetVersion changes with any asset, so browsers may keep them for good.
var assetVersion = sync.OnceValue(func() string {
	sum := sha256.New()
	names, _ := fs.Glob(files, "assets/*") // the pattern is valid
	for _, name := range names {
		content, _ := files.ReadFile(name) // it is embedded
		sum.Write(content)
	}
	return hex.EncodeToString(sum.Sum(nil)[:6])
})

func assetURL(name string) string { return "/assets/" + name + "?v=" + assetVersion() }

func serveAsset(c *gin.Context) {
	if c.Query("v") == assetVersion() {
		c.Header("Cache-Control", "public, max-age=31536000, immutable")
	}
	serveFile(c, c.Param("file"))
}

// serveWorker is at the root, because a service worker reaches only the pages beside and below it.
func serveWorker(c *gin.Context) { serveFile(c, "labor-worker.js") }

func serveFile(c *gin.Context, name string) {
	content, err := files.ReadFile("assets/" + name)
	if err != nil {
		c.Status(http.StatusNotFound)
		return
	}
	c.Data(http.StatusOK, mime.TypeByExtension(path.Ext(name)), content)
}

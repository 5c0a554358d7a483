package kit

import (
	"crypto/sha256"
	"encoding/hex"
	"io/fs"
	"maps"
	"mime"
	"net/http"
	"path"
	"slices"

	"github.com/gin-gonic/gin"
)

// assets are every package's scripts, styles and images. They share one folder in URLs.
type assets struct {
	byName map[string][]byte
	// version changes with any asset, so browsers may keep them for good.
	version string
}

func init() { _ = mime.AddExtensionType(".webmanifest", "application/manifest+json") } // the extension is valid

func (a *assets) add(files fs.FS) {
	names, _ := fs.Glob(files, "assets/*") // the pattern is valid
	for _, name := range names {
		if _, taken := a.byName[path.Base(name)]; taken {
			panic("two packages have " + name)
		}
		a.byName[path.Base(name)], _ = fs.ReadFile(files, name) // it is embedded
	}
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(a.byName)) {
		sum.Write(a.byName[name])
	}
	a.version = hex.EncodeToString(sum.Sum(nil)[:6])
}

func (a *assets) url(name string) string { return "/assets/" + name + "?v=" + a.version }

func (a *assets) serve(c *gin.Context) {
	if c.Query("v") == a.version {
		c.Header("Cache-Control", "public, max-age=31536000, immutable")
	}
	a.send(c, c.Param("file"))
}

func (a *assets) send(c *gin.Context, name string) {
	content, ok := a.byName[name]
	if !ok {
		c.Status(http.StatusNotFound)
		return
	}
	c.Data(http.StatusOK, mime.TypeByExtension(path.Ext(name)), content)
}

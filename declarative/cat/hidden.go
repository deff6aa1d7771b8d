package cat

// The order in which files are looked for may pass over the one that the user has edited.

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// noteHidden warns if the file that was found for name hides a different one in the
// given folders. LibDir is there to be overridden, so it gives no warning.
func (c Config) noteHidden(warnings *notes, name, found string, folders []string) {
	for _, folder := range folders {
		hidden := firstOf(name, []string{folder})
		if hidden == "" || hidden == found || filepath.Clean(hidden) == filepath.Join(c.LibDir, name) {
			continue
		}
		if contentOf(hidden) != contentOf(found) {
			warnings.add("%s is found first and read, and not %s, which differs from it", found, hidden)
		}
	}
}

// contentOf is the fingerprint of a .cat or .bell file, and the text of any other.
func contentOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	src, _ := source.ReadFile(path)
	text, _ := source.Decode(path, src)
	if extension := filepath.Ext(path); extension != ".cat" && extension != ".bell" {
		return text
	}
	fingerprint, _ := syntax.Fingerprint(&syntax.File{Text: text})
	return cmp.Or(fingerprint, text)
}

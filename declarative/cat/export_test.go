package cat

import "github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"

// KnowAs makes text a known version of a stock file, until forget is called. The specs cannot have the stock text.
func KnowAs(text, file, version string) (forget func()) {
	fingerprint, _ := syntax.Fingerprint(&syntax.File{Text: text})
	stockFiles[fingerprint] = stock(file, version)
	return func() { delete(stockFiles, fingerprint) }
}

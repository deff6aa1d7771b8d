package child

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/atexit"
)

// Scratch is a temporary folder for a command's files. Call [Scratch.Remove] when done with it.
// If this program is killed before that, the folder is still removed, where the system allows.
type Scratch struct {
	dir     string
	writing sync.Mutex // a folder cannot be removed while files are added to it
	dismiss func()     // its guard
	forget  func()
}

// NewScratch makes a folder whose name begins with prefix.
func NewScratch(prefix string) (*Scratch, error) {
	s := &Scratch{dir: filepath.Join(os.TempDir(), prefix+rand.Text())}
	s.writing.Lock()
	defer s.writing.Unlock()
	s.dismiss, s.forget = guardFolder(s.dir), atexit.Add(s.clean) // first, so that it is never unguarded
	if err := os.Mkdir(s.dir, 0o700); err != nil {
		s.dismiss()
		s.forget()
		return nil, err
	}
	return s, nil
}

// Write adds a file, and returns its path.
func (s *Scratch) Write(name, text string) (string, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	path := filepath.Join(s.dir, name)
	return path, os.WriteFile(path, []byte(text), 0o666)
}

// Remove removes the folder.
func (s *Scratch) Remove() {
	s.clean()
	s.dismiss()
	s.forget()
}

func (s *Scratch) clean() {
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = os.RemoveAll(s.dir) // there is nobody to tell
}

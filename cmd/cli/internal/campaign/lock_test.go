package campaign

import (
	"errors"
	"os"
	"path/filepath"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/generators"
)

var _ = It("A record that cannot be locked is written, and the cause is kept", Label("command"), func() {
	noLocks := errors.New("no locks available")
	lock = func(*os.File) error { return noLocks }
	DeferCleanup(func() { lock = flock })
	path := filepath.Join(GinkgoT().TempDir(), "record")
	c, err := Open(path, false, Plan{Theorems: []correspondence.Theorem{{Name: "claim", Fragment: generators.Plain}}})
	Expect(err).NotTo(HaveOccurred())
	Expect(c.Unlocked).To(MatchError(noLocks))
	Expect(c.Close()).To(Succeed())
	Expect(os.ReadFile(path)).To(ContainSubstring(format))
})

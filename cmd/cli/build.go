package cli

// A record does not say what a user's theorem claimed, and its code may have changed
// since. So a record with such a theorem names the build of the command that wrote it.

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
)

// anyBuildFlag adds --any-build to a user's command.
func (a *app) anyBuildFlag(cmd *cobra.Command) {
	if a.catalogue != nil {
		cmd.Flags().BoolVar(&a.anyBuild, "any-build", false,
			"accept a record of another build of this command, whose models and theorems were the same")
	}
}

// build is a digest of the running program, or "" if the theorems are all built in.
func build(theorems []correspondence.Theorem) (string, error) {
	isOwn := func(t correspondence.Theorem) bool {
		_, err := catalogue.Find(t.Name)
		return err != nil
	}
	if !slices.ContainsFunc(theorems, isOwn) {
		return "", nil
	}
	digest, err := digestExecutable()
	if err != nil {
		return "", fmt.Errorf("cannot tell which build of the command this is: %w", err)
	}
	return digest, nil
}

func digestExecutable() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	sum := sha256.New()
	_, err = io.Copy(sum, f)
	return fmt.Sprintf("%x", sum.Sum(nil)[:8]), err
}

// checkBuild refuses a record that another build wrote. Any other fault is left to its reader.
func (a *app) checkBuild(path, build string) error {
	recorded := campaign.BuildOf(path)
	if recorded == "" || build == "" || recorded == build || a.anyBuild {
		return nil
	}
	return fmt.Errorf("%s: another build of this command wrote the record, so its results may be about other "+
		"models; start a new record or, if no model or theorem has changed, add --any-build", path)
}

package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/explain"
	"github.com/lockstep-mm/lockstep/cmd/cli/internal/page"
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
)

// extension is that of path, in lower case and without its dot.
func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// outputFlag adds -o. A path that cannot work is refused at once, and not after a long search.
func outputFlag(cmd *cobra.Command, to *string, usage string, extensions ...string) {
	parse := func(path string) (string, error) {
		if !slices.Contains(extensions, extension(path)) {
			return "", fmt.Errorf("want a name that ends in .%s", strings.Join(extensions, " or ."))
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return "", fmt.Errorf("there is no directory %s", filepath.Dir(path))
		}
		return path, nil
	}
	cmd.Flags().VarP(value(to, "FILE", parse), "output", "o", usage)
	_ = cmd.MarkFlagFilename("output", extensions...)
}

func writePage(path string, p *page.Page) error {
	var html bytes.Buffer
	if err := p.Write(&html); err != nil {
		return err
	}
	return os.WriteFile(path, html.Bytes(), 0o666)
}

// reportPage collects the reports of a search for the HTML page of -o.
type reportPage struct {
	path    string // "" if no page was asked for
	reports []page.Report
}

func (r *reportPage) addFlag(cmd *cobra.Command) {
	outputFlag(cmd, &r.path, "also write the lockstep page to this `FILE`, which ends in .html", "html")
}

func (r *reportPage) add(report *correspondence.Report, notes ...string) {
	r.reports = append(r.reports, page.Report{Report: report, Notes: notes})
}

// write makes the page, if one was asked for. Each explanation is within the limits.
func (r *reportPage) write(ctx context.Context, a *app) {
	if r.path == "" {
		return
	}
	why := func(p *program.Program, f *correspondence.Failure, o program.Options) ([]explain.Side, error) {
		var sides []explain.Side
		err := a.within(ctx, func(ctx context.Context) (err error) {
			sides, err = explain.Sides(ctx, a.catalogue, p, f, o)
			return err
		})
		return sides, err
	}
	if err := writePage(r.path, page.Reports(why, r.reports...)); err != nil {
		a.fail(fmt.Errorf("%s: %w", a.command.name, err))
	}
}

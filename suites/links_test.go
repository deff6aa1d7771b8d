package suites_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing/fstest"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

var _ = Describe("the links of the manual", Label("docs"), func() {
	It("all lead somewhere", func() {
		repository := os.DirFS("..")
		broken := brokenLinks(repository, "README.md")
		Expect(fs.WalkDir(repository, "docs", func(page string, _ fs.DirEntry, err error) error {
			if path.Ext(page) == ".md" {
				broken = append(broken, brokenLinks(repository, page)...)
			}
			return err
		})).To(Succeed())
		Expect(broken).To(BeEmpty())
	})

	DescribeTable("are followed as GitHub follows them", func(text string, want ...string) {
		files := fstest.MapFS{
			"docs/a.md":     {Data: []byte("# Here\n" + text)},
			"docs/sub/b.md": {Data: []byte("## A tool: `log:`\n## Twice\n## Twice\n## [C](c.md)\n```\n# Code\n```\n")},
			"main.go":       {},
		}
		Expect(brokenLinks(files, "docs/a.md")).To(ConsistOf(want))
	},
		Entry("to files and folders", "[b](sub/b.md), [`sub`](sub/), ![main](../main.go)"),
		Entry("to headings", "[x](#here) [x](sub/b.md#a-tool-log) [x](sub/b.md#twice-1) [x](sub/b.md#c)"),
		Entry("but not in code or to other sites", "`t[i](x)` [x](https://example.org/x)\n```\n[x](y)\n```"),
		Entry("to a missing file", "[x](b.md)", "docs/a.md:2: b.md: no such file"),
		Entry("with a title", `[x](b.md "title")`, "docs/a.md:2: b.md: no such file"),
		Entry("by a reference", "[x]: b.md", "docs/a.md:2: b.md: no such file"),
		Entry("to a missing heading", "```\n```\n[`x`](#there)", "docs/a.md:4: #there: no such heading"),
		Entry("to a comment in code", "[x](sub/b.md#code)", "docs/a.md:2: sub/b.md#code: no such heading"),
	)
})

var (
	codeSpan    = regexp.MustCompile("`[^`]*`")
	linkTarget  = regexp.MustCompile(`(?:\]\(|^\[[^]]+\]: +)([^)\s]+)[^)]*\)?`)
	headingLine = regexp.MustCompile(`^#+ +(.*)`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// brokenLinks describes each relative link of a page that leads to no file or no heading.
func brokenLinks(files fs.FS, page string) (broken []string) {
	for n, line := range proseLines(files, page) {
		for _, link := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(line, ""), -1) {
			if fault := follow(files, page, link[1]); fault != "" {
				broken = append(broken, fmt.Sprintf("%s:%d: %s: %s", page, n+1, link[1], fault))
			}
		}
	}
	return broken
}

// follow says what is wrong with a link from page to target, or nothing.
func follow(files fs.FS, page, target string) string {
	if strings.Contains(target, "://") {
		return ""
	}
	file, anchor, _ := strings.Cut(target, "#")
	if file != "" {
		page = path.Join(path.Dir(page), file)
	}
	if _, err := fs.Stat(files, page); err != nil {
		return "no such file"
	}
	if anchor != "" && !slices.Contains(anchors(files, page), anchor) {
		return "no such heading"
	}
	return ""
}

// anchors are the names that GitHub gives to the headings of a page. It numbers a repeated one.
func anchors(files fs.FS, page string) (names []string) {
	seen := map[string]int{}
	for _, line := range proseLines(files, page) {
		heading := headingLine.FindStringSubmatch(line)
		if heading == nil {
			continue
		}
		words := strings.ToLower(linkTarget.ReplaceAllString(heading[1], ""))
		name := strings.ReplaceAll(notInAnchor.ReplaceAllString(words, ""), " ", "-")
		seen[name]++
		if seen[name] > 1 {
			name = fmt.Sprintf("%s-%d", name, seen[name]-1)
		}
		names = append(names, name)
	}
	return names
}

// proseLines are the lines of a page, with those of fenced code left empty.
func proseLines(files fs.FS, page string) []string {
	text, err := fs.ReadFile(files, page)
	Expect(err).NotTo(HaveOccurred())
	lines := strings.Split(string(text), "\n")
	inCode := false
	for n, line := range lines {
		if strings.HasPrefix(strings.TrimSpace(line), "```") {
			inCode = !inCode
		}
		if inCode {
			lines[n] = ""
		}
	}
	return lines
}

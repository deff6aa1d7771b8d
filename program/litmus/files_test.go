package litmus_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		out, err := e.NewEncoder().String(text)
		Expect(err).NotTo(HaveOccurred())
		return out
	}
}

func replaced(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

var _ = Describe("files as people save them", func() {
	DescribeTable("read as clean ones do",
		func(save func(string) string) {
			for _, clean := range samples {
				Expect(parse(save(clean)).WM()).To(Equal(parse(clean).WM()))
			}
			refuses(save("test é\nshared x\n{ x := ) }\n"), ":8: expected an expression")
		},
		Entry("with a byte-order mark", encoded(unicode.UTF8BOM)),
		Entry("in UTF-16LE", encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))),
		Entry("in UTF-16BE", encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))),
		Entry("in UTF-16LE without a mark", encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))),
		Entry("in UTF-16BE without a mark", encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))),
		Entry("in UTF-32", encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM))),
		Entry("in Latin-1", encoded(charmap.ISO8859_1)),
		Entry("with CRLF", replaced("\n", "\r\n")),
		Entry("with CR", replaced("\n", "\r")),
		Entry("with non-breaking spaces", replaced(" ", "\u00a0")),
		Entry("with invisible characters", replaced(" ", " \u200b")),
		Entry("with mathematical symbols",
			replaced("||", "∥", `/\`, "∧", `\/`, "∨", "~", "¬", "!=", "≠", "-1", "−1")),
		Entry("with no final newline", strings.TrimSpace),
		Entry("with blank lines first and Ctrl-Z last", func(text string) string { return "\n \n" + text + "\x1a" }),
	)

	It("are not confused with binary files", func() {
		refuses("\x7fELF\x02\x01\x01\x00\x00\x00\x00\x03", "t:1:8: this is not a text file")
	})

	It("get a suggestion only for a word that is near", func() {
		Expect(source.Nearest("RC-11", []string{"ra", "rc11", "sc"})).To(Equal("rc11"))
		Expect(source.Nearest("itanium", []string{"ra", "rc11", "sc"})).To(BeEmpty())
	})
})

var _ = Describe("Files", func() {
	var dir string
	// expand returns the path, or else the error, of each file, with dir left out.
	expand := func(args ...string) (out []string) {
		for i := range args {
			args[i] = filepath.Join(dir, args[i])
		}
		for _, f := range litmus.Files(args) {
			if f.Err != nil {
				f.Path = f.Err.Error()
			}
			out = append(out, filepath.ToSlash(strings.ReplaceAll(f.Path, dir+string(filepath.Separator), "")))
		}
		return out
	}
	BeforeEach(func() {
		dir = GinkgoT().TempDir()
		for name, text := range map[string]string{
			"b.wm": "{ }", "a/c.litmus": "", "a/._c.litmus": "", "none/notes.txt": "",
			"@all": "\ufeff# all\r\nb.wm # why\r\n\r\na/@all\r\ngone.wm\r\n", "a/@all": "c.litmus\n../@all",
		} {
			path := filepath.Join(dir, name)
			Expect(os.MkdirAll(filepath.Dir(path), 0o700)).To(Succeed())
			Expect(os.WriteFile(path, []byte(text), 0o600)).To(Succeed())
		}
	})

	It("walks directories in order", func() { Expect(expand(".")).To(Equal([]string{"a/c.litmus", "b.wm"})) })

	It("follows indexes, and goes on past a bad entry", func() {
		Expect(expand("@all", "none", "b.wm")).To(HaveExactElements(
			"b.wm",
			"a/c.litmus",
			"a/@all:2:1: @all: the index includes itself",
			HavePrefix("@all:5:1: gone.wm: "),
			"none: holds no .litmus or .wm file",
			"b.wm",
		))
	})

	It("leaves standard input to the caller", func() {
		Expect(litmus.Files([]string{"-"})).To(Equal([]litmus.File{{Path: "-"}}))
	})

	It("gives paths that ReadFile reads", func() {
		Expect(litmus.ReadFile(filepath.Join(dir, "b.wm"))).To(HaveField("Name", "b"))
		Expect(litmus.ReadFile(filepath.Join(dir, "gone.wm"))).Error().To(MatchError(fs.ErrNotExist))
	})
})

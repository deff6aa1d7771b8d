package cat

// Some of herd7's files compute with sets of sets, or with register events. The library has
// what they mean, and stands in for a file only if its tokens are those of a known version.

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
)

// standIn is a file of the library, with the conditions that hold while it runs.
type standIn struct {
	file    string
	version []string
}

func stock(file, version string) standIn { return standIn{file, strings.Fields(version)} }

// stockFiles are the known versions, by their [syntax.Fingerprint]. A number is a release of herd7 or Linux.
var stockFiles = map[string]standIn{
	"25649335bcc89b56fc6a690b": stock("stdlib.cat", "one-argument"),
	"1f73e49d31b42fc86dc93215": stock("stdlib.cat", "one-argument"),
	"2e26d996bb1629b96a283ac5": stock("stdlib.cat", "one-argument"),
	"19f3049e43b338f400e04a58": stock("stdlib.cat", "one-argument"),
	"405b14f2ded738355236fa9a": stock("stdlib.cat", "one-argument"), // 7.56
	"12f3b64f306da7bba98622d7": stock("stdlib.cat", ""),
	"2a087b8df0212517db2c403a": stock("stdlib.cat", ""),
	"263f51c12472202dd3e12093": stock("stdlib.cat", ""),
	"2522821a4c91493c10c4ec6f": stock("stdlib.cat", ""),
	"74d4f1f3b41d306c62216b00": stock("stdlib.cat", ""), // 7.57 and 7.58
	"64fa75e4b44ddd111cf1c12c": stock("stdlib.cat", ""),
	"272076b2fc80371195111b86": stock("stdlib.cat", ""),

	"f945956d3d3f63436184c6dc": stock("cross.cat", ""),
	"13bb6a5d6bb73d41083e7086": stock("cos-no-opt.cat", ""),
	"a9a0ec084edfd156d3ada48f": stock("cos-no-opt.cat", ""), // also the cos.cat of 7.56
	"5ead02b60d3a283ade98733a": stock("cos.cat", ""),
	"e85380d82e9fa4929e697987": stock("cos.cat", "ca"),
	"e5fb7b0d4c1e5bf33063bbc3": stock("cos-opt.cat", ""),
	"d42b99442f96ba7577a9bfb1": stock("cos-opt.cat", ""),

	"e7c8728b5be91cde5ec8a440": stock("filters.cat", ""),
	"775375fca153e81f94de2010": stock("fences.cat", ""),
	"d1dae24d04dcb1d5b6902fae": stock("x86fences.cat", ""),
	"4726fcb93cbde70af6a05d0d": stock("ppcfences.cat", ""),
	"37f810aa689a706570cfd291": stock("armfences.cat", ""),
	"2d27d186653f299546650f18": stock("aarch64fences.cat", ""), // 7.57
	"ee5a8f648b94ec02a0bdd63f": stock("aarch64fences.cat", ""), // 7.58

	"a8fb84127b32eacb91dd9c64": stock("aarch64deps.cat", "7.57"),
	"e79864a31eb2a1b7dfca1cf1": stock("aarch64deps.cat", ""), // 7.58
	"fbeea81fabdfb68a6231f54b": stock("aarch64deps.cat", ""),
	"2982a3027a2f1bbe59ac8885": stock("enumerations.cat", ""),

	"e680186780b9ac8b23f1bfdc": stock("lock.cat", "no-srcu unlock-hides-free"),
	"b42cbbe0ef7420b6988dc72e": stock("lock.cat", "unlock-hides-free"),
	"4f76eff2cae1757c84e2641d": stock("lock.cat", "no-srcu no-nested"), // this and the next are of stable kernels
	"f5398d23b9753487ada58845": stock("lock.cat", "no-nested"),
	"0f6dd1b0f514f656a9aeb09b": stock("lock.cat", ""),
}

// recognise returns what stands in for f, or nil.
func recognise(f *syntax.File) *standIn {
	fingerprint, _ := syntax.Fingerprint(f) // whoever parses f meets the error again
	if s, known := stockFiles[fingerprint]; known {
		return &s
	}
	return nil
}

func isStock(path string) bool {
	_, known := stockFiles[contentOf(path)]
	return known
}

// checkAssumptions runs "call $assumes(a, b)", which lists the names that a stock file reads and its
// stand-in does not. It warns of each that has lost its predefined meaning or, if it has none, is not empty.
func (c *compiler) checkAssumptions(s *scope, in *syntax.Instruction) {
	names := []*syntax.Expr{in.Expr}
	if in.Expr.Form == syntax.Tuple {
		names = in.Expr.Args
	}
	for _, name := range names {
		now, _ := s.find(name.Text)
		assumed, _ := c.predefined.find(name.Text)
		if now != assumed && !c.sameMeaning(now, assumed) {
			c.notes.add("the model defines %s anew, but the built-in meaning of %s does not heed that",
				name.Text, in.File.Path)
		}
	}
}

// sameMeaning reports whether two definitions are plainly one set or relation. A nil assumed is empty.
func (c *compiler) sameMeaning(now, assumed *scope) bool {
	t, ok := now.value.(term)
	if assumed == nil {
		k, isConstant := now.value.(constant)
		return ok && c.isEmpty(t.Expr) || isConstant && !k.full
	}
	u, alsoTerm := assumed.value.(term)
	return ok && alsoTerm && c.facts[t.Expr].unnamed == c.facts[u.Expr].unnamed
}

// uncompilable are the stock files whose own text Lockstep refuses.
var uncompilable = []string{"stdlib.cat", "cross.cat", "lock.cat", "aarch64deps.cat", "enumerations.cat"}

// changedStock is what to add to an error in f or in what it includes, if f is named like one of those.
func changedStock(f *syntax.File) string {
	if name := filepath.Base(f.Path); slices.Contains(uncompilable, name) {
		return "; the stock " + name + " has a built-in meaning, but " + f.Path + " is no version that Lockstep knows"
	}
	return ""
}

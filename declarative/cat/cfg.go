package cat

// The reader of .cfg files, which have one key and its value on each line.

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// maxConfigurations is how many .cfg files one may lead to.
const maxConfigurations = 100

// settingKeys are the keys that a [Config] keeps.
var settingKeys = strings.Fields("model cat bell macros variant skipchecks include unroll conf")

// ignoredKeys change only herd7's pictures and messages.
var ignoredKeys = strings.Fields(`verbose suffix show showflag nshow showkind shortlegend texmacros dotmode dotcom view
	showevents graph mono fontname fontsize edgefontsizedelta penwidth arrowsize splines overlap sep margin pad scale
	xscale yscale dsiy siwidth boxscale ptscale squished showpo relabel withbox labelbox showfinalrf showinitrf
	finalrfpos initrfpos oneinit labelinit initpos threadposy showinitwrites showthread showlegend brackets
	showobserved movelabel fixedsize extrachars dotheader doshow unshow noid symetric classes showraw edgeattr shift
	edgemerge archcheck`)

// fixedKeys change herd7's answers. Each is refused, unless it has a value that is given here.
var fixedKeys = map[string][]string{
	"through": {"none"}, "strictskip": {"false"}, "optace": {"iico", "false"}, "initwrites": {"true"},
	"speedcheck": {"false"}, "badexecs": {"true"}, "badflag": {"none"}, "dumpallfaults": {"false"},
	"restrict": {"none"}, "hexa": {"false"}, "outcomereads": {"false"}, "timeout": {"none"},
	"machsize": {"auto"}, "endian": nil, "names": nil, "excl": nil, "rename": nil, "kinds": nil, "conds": nil,
}

// Read adds the settings of a .cfg file, which it looks for with [Config.Find]. A key
// that would change the answers, and that Lockstep lacks, is refused by name.
func (c *Config) Read(cfgPath string) error {
	left := maxConfigurations
	return c.read(cfgPath, &left)
}

func (c *Config) read(name string, left *int) error {
	*left--
	if *left < 0 {
		return fmt.Errorf("conf leads to more than the limit of %d files", maxConfigurations)
	}
	path, src, err := c.readFile(name)
	if err != nil {
		return err
	}
	text, err := source.Decode(path, src)
	if err != nil {
		return err
	}
	c.hidden = slices.Clip(c.hidden) // a copy of c may share it
	c.noteHidden(&c.hidden, name, path, c.beside)
	offset := 0
	for line := range strings.Lines(text) {
		c.preferFolder(filepath.Dir(path))
		err := c.set(strings.TrimSpace(line), left)
		if placed, ok := errors.AsType[*source.Error](err); ok && placed.Line > 0 {
			return err
		}
		if err != nil {
			return source.At(path, text, offset, "%v", err)
		}
		offset += len(line)
	}
	c.preferFolder(filepath.Dir(path))
	return nil
}

// preferFolder puts that of a .cfg file before the others, so that a file which extends
// another with "conf" reads its own parts.
func (c *Config) preferFolder(folder string) {
	others := slices.DeleteFunc(slices.Clone(c.beside), func(f string) bool { return f == folder })
	c.beside = append([]string{folder}, others...)
}

// set obeys one line.
func (c *Config) set(line string, left *int) error {
	if line == "" || line[0] == '#' {
		return nil
	}
	end := strings.IndexAny(line+" ", " \t=")
	key := line[:end]
	value := strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(line[end:]), "="))
	known := slices.Concat(settingKeys, ignoredKeys, slices.Sorted(maps.Keys(fixedKeys)))
	switch allowed, fixed := fixedKeys[key]; {
	case !slices.Contains(known, key):
		return fmt.Errorf("unknown key %.60q%s", key, source.Hint(key, known))
	case value == "":
		return fmt.Errorf("the key %q has no value", key)
	case fixed && !slices.Contains(allowed, value):
		return fmt.Errorf("%.80q is not supported", key+" "+value)
	}
	switch key {
	case "conf":
		return c.read(value, left)
	case "model", "cat":
		c.Model = value
	case "bell":
		c.Bell = value
	case "macros":
		c.Macros = value
	case "include":
		c.Includes = append(slices.Clip(c.Includes), value)
	case "skipchecks":
		c.SkipChecks = append(slices.Clip(c.SkipChecks), items([]string{value})...)
	case "variant":
		return c.addVariants(items([]string{value}))
	case "unroll":
		return c.setUnroll(value)
	}
	return nil
}

func (c *Config) addVariants(names []string) error {
	for _, name := range names {
		if err := checkVariant(name); err != nil {
			return err
		}
	}
	c.Variants = append(slices.Clip(c.Variants), names...)
	return nil
}

func (c *Config) setUnroll(value string) error {
	n, err := strconv.Atoi(value)
	if value != "none" && (err != nil || n < 1) {
		return fmt.Errorf(`unroll takes a positive number or "none", not %.60q`, value)
	}
	c.Unroll = n
	return nil
}

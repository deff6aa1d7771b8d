package cli

// The flags that put a model together from files, as herd7's do.

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/herd7"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/cat"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// settings are what those flags come to.
type settings struct {
	cat.Config        // its Model is "" unless the model is a file
	spec       string // the argument that last named a model, or ""
	standsFor  string // the stock file that was not found, if spec is the built-in model for that
}

// modelFlags keeps the flags in the order in which they were given, since a later one overrides an earlier.
type modelFlags struct {
	library string // where stock files are looked for last, unless --set-libdir is given
	edits   []func(*settings) error
}

// edit is a flag's value that joins the edits of a modelFlags.
type edit struct {
	to    *modelFlags
	kind  string
	apply func(s *settings, text string) error
}

func (e edit) Type() string   { return e.kind }
func (e edit) String() string { return "" }
func (e edit) Set(text string) error {
	if text == "" { // as an unset shell variable gives
		return errors.New("want a word that is not empty")
	}
	e.to.edits = append(e.to.edits, func(s *settings) error { return e.apply(s, text) })
	return nil
}

// add adds -m, with the given usage, and herd7's flags.
func (f *modelFlags) add(a *app, cmd *cobra.Command, usage string) {
	flags := cmd.Flags()
	flags.VarP(edit{f, "MODEL", (*settings).setModel}, "model", "m", usage)
	_ = cmd.RegisterFlagCompletionFunc("model", a.completeModels)
	flags.Var(edit{f, "MODEL", (*settings).setModel}, "cat", "the same as --model")
	flags.Var(edit{f, "FILE", (*settings).read}, "conf", "read this configuration of herd7")
	c11 := flags.VarPF(edit{f, "bool", (*settings).readC11}, "c11", "", "the same as --conf cpp11.cfg")
	c11.NoOptDefVal, c11.DefValue = "true", "false"

	plain := func(name, short, kind, usage string, set func(s *settings, text string)) {
		apply := func(s *settings, text string) error {
			set(s, text)
			return nil
		}
		flags.VarP(edit{f, kind, apply}, name, short, usage)
	}
	plain("bell", "", "FILE", "read this .bell file before the model",
		func(s *settings, file string) { s.Bell = file })
	plain("macros", "", "FILE", "read C tests with the macros of this .def file",
		func(s *settings, file string) { s.Macros = file })
	plain("variant", "", "NAME,...", "turn these variants of the model on",
		func(s *settings, names string) { s.Variants = append(s.Variants, strings.Split(names, ",")...) })
	plain("skipchecks", "", "NAME,...", "leave these checks of the model out",
		func(s *settings, names string) { s.SkipChecks = append(s.SkipChecks, strings.Split(names, ",")...) })
	plain("skipcheck", "", "NAME", "leave this check of the model out",
		func(s *settings, name string) { s.SkipChecks = append(s.SkipChecks, name) })
	plain("include", "I", "DIR", "look for the model's files here too, before $HERDLIB",
		func(s *settings, dir string) { s.Includes = append(s.Includes, dir) })
	plain("set-libdir", "", "DIR", "look for the model's files here last",
		func(s *settings, dir string) { s.LibDir = dir })
}

// settings applies the flags in turn.
func (f *modelFlags) settings() (settings, error) {
	s := settings{Config: cat.Config{LibDir: f.library}}
	for _, apply := range f.edits {
		if err := apply(&s); err != nil {
			return s, err
		}
	}
	if s.standsFor != "" { // a later -I may have the file
		s.setStock(s.standsFor)
	}
	return s, nil
}

func (s *settings) setModel(spec string) error {
	s.spec, s.Model, s.standsFor = spec, "", ""
	file := strings.TrimSuffix(spec, "@"+string(catalogue.ViaDeclarative))
	switch {
	case !isModelFile(file):
		return nil
	case extension(file) == "cat":
		s.spec, s.Model = file, file
		return nil
	}
	if err := s.read(file); err != nil {
		return err
	}
	if s.Model == "" {
		return fmt.Errorf("%s names no model", file)
	}
	return nil
}

// read reads a .cfg file. If that names a model, the model goes by the name of the file.
func (s *settings) read(file string) error {
	earlier := s.Model
	s.Model = ""
	if err := s.Read(file); err != nil {
		return err
	}
	if s.Model == "" {
		s.Model = earlier
	} else {
		s.spec, s.standsFor = file, ""
	}
	return nil
}

// readC11 reads herd7's cpp11.cfg or, without one, does as that would. Its macros are built into the C reader.
func (s *settings) readC11(on string) error {
	const file = "cpp11.cfg"
	switch {
	case on != "true":
		return fmt.Errorf("--c11 takes no value, and is given %q", on)
	case finds(s.Config, file):
		return s.read(file)
	}
	s.Macros = ""
	s.setStock(herd7.DefaultModel(""))
	return nil
}

// setStock makes the model a stock file of herd7 or, if that is not found, the built-in model that stands for it.
func (s *settings) setStock(file string) {
	s.spec, s.Model, s.standsFor = file, file, ""
	if builtIn, _ := herd7.StandIn(file); builtIn != "" && !finds(s.Config, file) {
		s.spec, s.Model, s.standsFor = builtIn, "", file
	}
}

// chooseConfigured is chooseModel for the model that s describes.
func (a *app) chooseConfigured(s settings, via catalogue.Via) (chosenModel, error) {
	if s.Model != "" {
		m, err := catalogue.FromConfig(s.spec, s.Config)
		if err != nil {
			return chosenModel{}, withStandIn(err, s.Config, s.Model)
		}
		c, err := a.chooseWay(s.spec, m, "", via)
		c.file, _ = s.Find(s.spec) // it has just been read
		return c, err
	}
	if flag := s.flagForFiles(); flag != "" && s.spec != "" {
		cause := fmt.Sprintf("%s is not supported under %s, which is no .cat file", flag, s.spec)
		if s.standsFor != "" {
			cause += fmt.Sprintf("; it stands for herd7's %s, which is not found", s.standsFor)
		}
		return chosenModel{}, errors.New(cause)
	}
	c, err := a.chooseModel(s.spec, via)
	if err != nil {
		return c, err
	}
	a.heedUnroll(s.Unroll)
	c.standsFor = s.standsFor
	if s.Macros == "" {
		return c, nil
	}
	macros, err := readMacros(s.Config)
	if err != nil {
		return c, err
	}
	return c.withMacros(macros)
}

// withMacros is c for tests that are read with the given macros. A tool gets them written with those too.
func (c chosenModel) withMacros(macros *litmus.Macros) (_ chosenModel, err error) {
	c.macros = macros
	if c.via != viaLog || macros == nil {
		return c, nil
	}
	if c.model, err = c.model.Against(&catalogue.MemoryModel{Macros: macros}); err == nil {
		c.Semantics = *c.model.Machine
	}
	return c, err
}

// flagForFiles names a setting that only a .cat file could heed, or is "".
func (s *settings) flagForFiles() string {
	switch {
	case s.Bell != "":
		return "the bell " + s.Bell
	case s.Variants != nil:
		return "the variant " + s.Variants[0]
	case s.SkipChecks != nil:
		return "skipping the check " + s.SkipChecks[0]
	}
	return ""
}

// announce says so if c is a built-in model that runs in place of a file.
func (a *app) announce(c chosenModel) {
	if c.standsFor != "" {
		a.warn("%s: herd7's %s is not found, so the built-in model %s runs in its place",
			a.command.name, c.standsFor, c.model.Name)
	}
}

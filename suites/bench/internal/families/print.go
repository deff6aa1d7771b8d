package families

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// pointer matches &x or &x[i], with the location and the index as its groups.
var pointer = regexp.MustCompile(`&(\w+)(?:\[(\w+)\])?`)

// locations lists those that body uses, in the order of their first use.
func locations(body []string) []string {
	var names []string
	for _, match := range pointer.FindAllStringSubmatch(strings.Join(body, "\n"), -1) {
		if !slices.Contains(names, match[1]) {
			names = append(names, match[1])
		}
	}
	return names
}

func indented(body []string) string { return "  " + strings.Join(body, "\n  ") + "\n" }

// asParameter spells a pointer for a litmus test, where a location's name is its address.
func asParameter(text string) string {
	match := pointer.FindStringSubmatch(text)
	if match[2] == "" {
		return match[1]
	}
	return match[1] + " + " + match[2]
}

// Litmus is p as a C litmus test.
func (p *Program) Litmus() []byte {
	text := fmt.Appendf(nil, "C %s\n{", p.Name)
	for _, name := range locations(slices.Concat(p.threads...)) {
		if cells := p.arrays[name]; cells > 0 {
			text = fmt.Appendf(text, " int %s[%d]; ", name, cells)
		}
	}
	text = append(text, "}\n"...)
	for i, body := range p.threads {
		parameters := "atomic_int* " + strings.Join(locations(body), ", atomic_int* ")
		code := pointer.ReplaceAllStringFunc(indented(body), asParameter)
		text = fmt.Appendf(text, "P%d (%s) {\n%s}\n", i, parameters, code)
	}
	return fmt.Appendf(text, "exists (%s)\n", strings.Join(p.condition, ` /\ `))
}

// Pthreads is p as a C program.
func (p *Program) Pthreads() []byte {
	shared := locations(slices.Concat(p.threads...))
	for i, name := range shared {
		if cells := p.arrays[name]; cells > 0 {
			shared[i] = fmt.Sprintf("%s[%d]", name, cells)
		}
	}
	text := []byte("#include <pthread.h>\n#include <stdatomic.h>\n\n")
	text = fmt.Appendf(text, "atomic_int %s;\n", strings.Join(shared, ", "))
	for i, body := range p.threads {
		text = fmt.Appendf(text, "\nvoid *thread%d(void *unused) {\n%s  return NULL;\n}\n", i, indented(body))
	}
	text = fmt.Appendf(text, "\nint main(void) {\n  pthread_t threads[%d];\n", len(p.threads))
	for i := range p.threads {
		text = fmt.Appendf(text, "  pthread_create(&threads[%d], NULL, thread%d, NULL);\n", i, i)
	}
	return append(text, "  return 0;\n}\n"...)
}

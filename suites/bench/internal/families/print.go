package families

import (
	"fmt"
	"slices"
	"strings"
)

// locations lists those that body uses, in the order of their first use.
func locations(body []statement) []string {
	var names []string
	for _, s := range body {
		if s.location != "" && !slices.Contains(names, s.location) {
			names = append(names, s.location)
		}
	}
	return names
}

// lines spells a thread's body, with prefix before each location.
func lines(body []statement, prefix string) string {
	var text strings.Builder
	for _, s := range body {
		fmt.Fprintf(&text, "  %s\n", strings.Replace(s.format, "%s", prefix+s.location, 1))
	}
	return text.String()
}

// Litmus is p as a C litmus test.
func (p *Program) Litmus() []byte {
	text := fmt.Appendf(nil, "C %s\n{}\n", p.Name)
	for i, body := range p.threads {
		parameters := "atomic_int* " + strings.Join(locations(body), ", atomic_int* ")
		text = fmt.Appendf(text, "P%d (%s) {\n%s}\n", i, parameters, lines(body, ""))
	}
	return fmt.Appendf(text, "exists (%s)\n", strings.Join(p.condition, ` /\ `))
}

// Pthreads is p as a C program.
func (p *Program) Pthreads() []byte {
	shared := strings.Join(locations(slices.Concat(p.threads...)), ", ")
	text := fmt.Appendf(nil, "#include <pthread.h>\n#include <stdatomic.h>\n\natomic_int %s;\n", shared)
	for i, body := range p.threads {
		text = fmt.Appendf(text, "\nvoid *thread%d(void *unused) {\n%s  return NULL;\n}\n", i, lines(body, "&"))
	}
	text = fmt.Appendf(text, "\nint main(void) {\n  pthread_t threads[%d];\n", len(p.threads))
	for i := range p.threads {
		text = fmt.Appendf(text, "  pthread_create(&threads[%d], NULL, thread%d, NULL);\n", i, i)
	}
	return append(text, "  return 0;\n}\n"...)
}

package c11

// The functions of <stdatomic.h>, of GCC and of C++'s std::atomic, by name.

import (
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// function is an operation on one location, or a fence.
type function struct {
	command program.Command
	op      program.Op
	weak    bool
	nand    bool          // a fetch writes the complement of what op gives
	after   bool          // a fetch returns the value that it writes
	writes  *program.Expr // what it writes, if no argument says

	orders   ordering
	indirect bool // values go in and out through pointers
	gcc      bool // an argument says whether a CAS is weak
	member   bool // the expected value of a CAS is a reference
}

// ordering says whether the arguments of a call end with memory orders.
type ordering uint8

const (
	implicit ordering = iota // no, and the call is seq_cst
	explicit
	optional
	nonAtomic
)

// operations are named as members of std::atomic.
var operations = map[string]function{
	"load":                    {command: program.Load},
	"store":                   {command: program.Store},
	"exchange":                {command: program.Exchange},
	"compare_exchange_strong": {command: program.CAS},
	"compare_exchange_weak":   {command: program.CAS, weak: true},
	"fetch_add":               {command: program.Fetch, op: program.OpAdd},
	"fetch_sub":               {command: program.Fetch, op: program.OpSub},
	"fetch_and":               {command: program.Fetch, op: program.OpBitAnd},
	"fetch_or":                {command: program.Fetch, op: program.OpBitOr},
	"fetch_xor":               {command: program.Fetch, op: program.OpXor},
}

// flagOperations are those of atomic_flag.
var flagOperations = map[string]function{
	"test":         {command: program.Load},
	"test_and_set": {command: program.Exchange, writes: program.Const(1)},
	"clear":        {command: program.Store, writes: program.Const(0)},
}

var functions = library()

func library() map[string]function {
	all := map[string]function{
		"atomic_init":           {command: program.Store, orders: nonAtomic},
		"atomic_thread_fence":   {command: program.Barrier},
		"__atomic_thread_fence": {command: program.Barrier},
		"atomic_signal_fence":   {command: program.Skip, orders: explicit},
		"__atomic_signal_fence": {command: program.Skip, orders: explicit},
		"thrd_yield":            {command: program.Skip},
		"yield":                 {command: program.Skip},
		"lock":                  {command: program.Lock},
		"mtx_lock":              {command: program.Lock},
		"unlock":                {command: program.Unlock},
		"mtx_unlock":            {command: program.Unlock},
	}
	standard := func(name string, f function) {
		all[name] = f
		f.orders = explicit
		all[name+"_explicit"] = f
	}
	builtin := func(name string, f function) {
		f.orders, f.gcc = explicit, true
		all["__atomic_"+name] = f
	}
	fetch := func(op string, f function) {
		builtin("fetch_"+op, f)
		f.after = true
		builtin(op+"_fetch", f)
	}
	for name, f := range operations {
		standard("atomic_"+name, f)
		if op, isFetch := strings.CutPrefix(name, "fetch_"); isFetch {
			fetch(op, f)
		} else if !f.weak {
			name = strings.TrimSuffix(name, "_strong")
			builtin(name+"_n", f)
			f.indirect = true
			builtin(name, f)
		}
	}
	fetch("nand", function{command: program.Fetch, op: program.OpBitAnd, nand: true})
	for name, f := range flagOperations {
		standard("atomic_flag_"+name, f)
		if f.writes != nil {
			builtin(name, f)
		}
	}
	return all
}

// kernelFamilies begin the names of the kernel's macros.
var kernelFamilies = []string{
	"READ_ONCE", "WRITE_ONCE", "smp_", "rcu_", "srcu_", "synchronize_", "spin_", "xchg", "cmpxchg", "barrier",
	"atomic_read", "atomic_set", "atomic_add", "atomic_sub", "atomic_inc", "atomic_dec", "atomic_and", "atomic_or",
	"atomic_xor", "atomic_xchg", "atomic_cmpxchg", "atomic_fetch_inc", "atomic_fetch_dec", "atomic_fetch_andnot",
}

func isKernelName(name string) bool {
	hasOrder := strings.HasSuffix(name, "_relaxed") || strings.HasSuffix(name, "_acquire") ||
		strings.HasSuffix(name, "_release")
	return hasOrder && strings.HasPrefix(name, "atomic_fetch_") ||
		slices.ContainsFunc(kernelFamilies, func(family string) bool { return strings.HasPrefix(name, family) })
}

// refuseFunction fails at the name of a function that is not known.
func (r *reader) refuseFunction(name syntax.Token) {
	if !r.macros.isKernel() && isKernelName(name.Text) {
		r.FailAt(name.Pos, "function %.60q is not supported without the Linux kernel's macros; "+
			"use the kernel's linux-kernel.cfg as the model", name.Text)
	}
	names := slices.Concat(r.macros.names(), slices.Sorted(maps.Keys(functions)), []string{"assert"})
	where := ""
	if r.macros != nil {
		where = ", and is no macro of " + r.macros.file
	}
	r.FailAt(name.Pos, "function %.60q is not supported%s%s", name.Text, where, source.Hint(name.Text, names))
}

var orders = [...]string{
	program.Rlx: "memory_order_relaxed", program.Acq: "memory_order_acquire", program.Rel: "memory_order_release",
	program.AcqRel: "memory_order_acq_rel", program.SC: "memory_order_seq_cst",
}

var kindNames = [...]string{program.Read: "a load, or a CAS that fails,", program.Write: "a store"}

// order reads the memory order of an event of kind k: memory_order_acquire,
// std::memory_order::acquire or __ATOMIC_ACQUIRE.
func (r *reader) order(k program.Kind) program.Mode {
	const prefix = "memory_order_"
	skipNamespaces(&r.Scanner)
	word := r.Word("a memory order")
	if word.Text == "memory_order" && r.Accept(":") {
		r.Expect(":")
		word.Text = prefix + r.Word("a memory order").Text
	}
	name := word.Text
	if ending, isGCC := strings.CutPrefix(name, "__ATOMIC_"); isGCC {
		name = prefix + strings.ToLower(ending)
	}
	if name == prefix+"consume" {
		r.note(r.site(word.Pos), "memory_order_consume is read as memory_order_acquire")
		name = orders[program.Acq]
	}
	i := slices.Index(orders[:], name)
	if i < 0 {
		endings := []string{"relaxed", "acquire", "release", "acq_rel", "seq_cst"}
		near := source.Nearest(strings.TrimPrefix(name, prefix), endings)
		if near == "" {
			r.FailAt(word.Pos, "unknown memory order %.60q", word.Text)
		}
		r.FailAt(word.Pos, "unknown memory order %.60q; did you mean %q?", word.Text, prefix+near)
	}
	mode := program.Mode(i)
	if k != program.Fence && !mode.Fits(k) {
		r.FailAt(word.Pos, "%s cannot have %s", kindNames[k], word.Text)
	}
	return mode
}

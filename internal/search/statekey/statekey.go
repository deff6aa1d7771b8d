// Package statekey packs a value of any plain type into bytes, so that a
// machine's author writes no hashing. Two values of one type have the same key
// exactly when they are deeply equal, with nil and empty taken as the same.
package statekey

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
)

// An encoder appends the key of the value at p. It reads memory directly
// because reflection on each state would cost more than the machine's rules.
type encoder func(buf []byte, p unsafe.Pointer, t *tour) []byte

var cache sync.Map // reflect.Type → encoder

// Packer packs values of type T. It is not safe for concurrent use.
type Packer[T any] struct {
	encode encoder
	value  T // the one being packed, which would otherwise be allocated each time
	tour   tour
}

// A tour is what the encoders note on their way through one value.
type tour struct {
	depth  int // of values within values of their own type
	noting bool
	spans  []Span
}

// maxDepth is the depth at which a value is taken to contain itself.
const maxDepth = 50_000

// For returns a packer for T. It fails if T holds a function, a channel, an
// interface or a float.
func For[T any]() (*Packer[T], error) {
	typ := reflect.TypeFor[T]()
	cached, _ := cache.Load(typ)
	enc, ok := cached.(encoder)
	if !ok {
		var err error
		if enc, err = (compiler{}).compile(typ); err != nil {
			return nil, fmt.Errorf("state type %v: %w", typ, err)
		}
		cache.Store(typ, enc)
	}
	return &Packer[T]{encode: enc}, nil
}

// Append appends the key of v. It panics with a [contract.Breach] if v is cyclic.
func (k *Packer[T]) Append(buf []byte, v T) []byte {
	k.value = v
	return k.encode(buf, unsafe.Pointer(&k.value), &k.tour)
}

// AppendWithSpans is Append, and also appends the span of each slice in v.
func (k *Packer[T]) AppendWithSpans(buf []byte, spans []Span, v T) ([]byte, []Span) {
	k.tour = tour{noting: true, spans: spans}
	buf = k.Append(buf, v)
	k.tour.noting = false
	return buf, k.tour.spans
}

// compiler holds the encoders that are still being built, for a recursive type to refer to.
type compiler map[reflect.Type]*encoder

func (c compiler) compile(typ reflect.Type) (enc encoder, err error) {
	if pending := c[typ]; pending != nil {
		return recursive(typ, pending), nil
	}
	c[typ] = &enc
	defer delete(c, typ)
	switch k := typ.Kind(); {
	case isInteger(typ):
		return integer(typ.Size()), nil
	case k == reflect.String:
		return func(buf []byte, p unsafe.Pointer, _ *tour) []byte {
			s := *(*string)(p)
			return append(appendInt(buf, int64(len(s))), s...)
		}, nil
	case k == reflect.Struct:
		return c.fields(typ)
	case k == reflect.Slice && isInteger(typ.Elem()) && typ.Elem().Size() == 8:
		return int64s, nil
	case k == reflect.Map:
		return c.entries(typ)
	case k == reflect.Slice || k == reflect.Array || k == reflect.Pointer:
		return c.elements(typ)
	}
	return nil, fmt.Errorf("a %v cannot be compared with another", typ)
}

// recursive packs a value inside another of its type, which is the only way to a cycle.
func recursive(typ reflect.Type, enc *encoder) encoder {
	return func(buf []byte, p unsafe.Pointer, t *tour) []byte {
		if t.depth == maxDepth {
			panic(contract.Breached(contract.Cyclic, "a state is cyclic: a %v in it leads back to itself", typ))
		}
		t.depth++
		buf = (*enc)(buf, p, t)
		t.depth--
		return buf
	}
}

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Bool && t.Kind() <= reflect.Uintptr }

// int64s packs a slice of 64-bit integers. Memories and views make up most of a key.
func int64s(buf []byte, p unsafe.Pointer, t *tour) []byte {
	s := *(*[]int64)(p)
	if t.noting {
		t.note(p, 8)
	}
	buf = appendInt(buf, int64(len(s)))
	for _, v := range s {
		buf = appendInt(buf, v)
	}
	return buf
}

func appendInt(buf []byte, v int64) []byte {
	if uint64(v) < 0x80 {
		return append(buf, byte(v))
	}
	return binary.AppendUvarint(buf, uint64(v))
}

func integer(size uintptr) encoder {
	if size == 8 {
		return func(buf []byte, p unsafe.Pointer, _ *tour) []byte { return appendInt(buf, *(*int64)(p)) }
	}
	return func(buf []byte, p unsafe.Pointer, _ *tour) []byte {
		return append(buf, unsafe.Slice((*byte)(p), size)...)
	}
}

func (c compiler) fields(typ reflect.Type) (encoder, error) {
	encs, offsets := make([]encoder, typ.NumField()), make([]uintptr, typ.NumField())
	for i := range encs {
		var err error
		if encs[i], err = c.compile(typ.Field(i).Type); err != nil {
			return nil, err
		}
		offsets[i] = typ.Field(i).Offset
	}
	return func(buf []byte, p unsafe.Pointer, t *tour) []byte {
		for i, enc := range encs {
			buf = enc(buf, unsafe.Add(p, offsets[i]), t)
		}
		return buf
	}, nil
}

// elements packs a slice, an array or a pointer, which has no element or one.
func (c compiler) elements(typ reflect.Type) (encoder, error) {
	enc, err := c.compile(typ.Elem())
	kind, size := typ.Kind(), int(typ.Elem().Size())
	arrayLen := 0
	if kind == reflect.Array {
		arrayLen = typ.Len()
	}
	return func(buf []byte, p unsafe.Pointer, t *tour) []byte {
		n := arrayLen
		switch kind {
		case reflect.Slice:
			if t.noting {
				t.note(p, size)
			}
			s := *(*[]byte)(p) // all slices have the same header
			p, n = unsafe.Pointer(unsafe.SliceData(s)), len(s)
		case reflect.Pointer:
			p = *(*unsafe.Pointer)(p)
			if p != nil {
				n = 1
			}
		}
		buf = appendInt(buf, int64(n))
		for i := range n {
			buf = enc(buf, unsafe.Add(p, i*size), t)
		}
		return buf
	}, err
}

// entries packs a map, with its entries sorted.
func (c compiler) entries(typ reflect.Type) (encoder, error) {
	key, err := c.compile(typ.Key())
	if err != nil {
		return nil, err
	}
	elem, err := c.compile(typ.Elem())
	return func(buf []byte, p unsafe.Pointer, t *tour) []byte {
		var entries []string
		k, v := reflect.New(typ.Key()), reflect.New(typ.Elem())
		for it := reflect.NewAt(typ, p).Elem().MapRange(); it.Next(); {
			k.Elem().SetIterKey(it)
			v.Elem().SetIterValue(it)
			entries = append(entries, string(elem(key(nil, k.UnsafePointer(), t), v.UnsafePointer(), t)))
		}
		slices.Sort(entries)
		buf = appendInt(buf, int64(len(entries)))
		for _, e := range entries {
			buf = append(buf, e...)
		}
		return buf
	}, err
}

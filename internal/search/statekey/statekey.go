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
)

// An encoder appends the key of the value at p. It reads memory directly
// because reflection on each state would cost more than the machine's rules.
type encoder func(buf []byte, p unsafe.Pointer) []byte

var cache sync.Map // reflect.Type → encoder

// For returns the packing function for T. It fails if T holds a function, a
// channel, an interface or a float.
func For[T any]() (func(buf []byte, v *T) []byte, error) {
	t := reflect.TypeFor[T]()
	cached, _ := cache.Load(t)
	enc, ok := cached.(encoder)
	if !ok {
		var err error
		if enc, err = (compiler{}).compile(t); err != nil {
			return nil, fmt.Errorf("state type %v: %w", t, err)
		}
		cache.Store(t, enc)
	}
	return func(buf []byte, v *T) []byte { return enc(buf, unsafe.Pointer(v)) }, nil
}

// compiler holds the encoders that are still being built, for a recursive type to refer to.
type compiler map[reflect.Type]*encoder

func (c compiler) compile(t reflect.Type) (enc encoder, err error) {
	if pending := c[t]; pending != nil {
		return func(buf []byte, p unsafe.Pointer) []byte { return (*pending)(buf, p) }, nil
	}
	c[t] = &enc
	defer delete(c, t)
	switch k := t.Kind(); {
	case isInteger(t):
		return integer(t.Size()), nil
	case k == reflect.String:
		return func(buf []byte, p unsafe.Pointer) []byte {
			s := *(*string)(p)
			return append(appendInt(buf, int64(len(s))), s...)
		}, nil
	case k == reflect.Struct:
		return c.fields(t)
	case k == reflect.Slice && isInteger(t.Elem()) && t.Elem().Size() == 8:
		return int64s, nil
	case k == reflect.Map:
		return c.entries(t)
	case k == reflect.Slice || k == reflect.Array || k == reflect.Pointer:
		return c.elements(t)
	}
	return nil, fmt.Errorf("a %v cannot be compared with another", t)
}

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Bool && t.Kind() <= reflect.Uintptr }

// int64s packs a slice of 64-bit integers. Memories and views make up most of a key.
func int64s(buf []byte, p unsafe.Pointer) []byte {
	s := *(*[]int64)(p)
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
		return func(buf []byte, p unsafe.Pointer) []byte { return appendInt(buf, *(*int64)(p)) }
	}
	return func(buf []byte, p unsafe.Pointer) []byte { return append(buf, unsafe.Slice((*byte)(p), size)...) }
}

func (c compiler) fields(t reflect.Type) (encoder, error) {
	encs, offsets := make([]encoder, t.NumField()), make([]uintptr, t.NumField())
	for i := range encs {
		var err error
		if encs[i], err = c.compile(t.Field(i).Type); err != nil {
			return nil, err
		}
		offsets[i] = t.Field(i).Offset
	}
	return func(buf []byte, p unsafe.Pointer) []byte {
		for i, enc := range encs {
			buf = enc(buf, unsafe.Add(p, offsets[i]))
		}
		return buf
	}, nil
}

// elements packs a slice, an array or a pointer, which has no element or one.
func (c compiler) elements(t reflect.Type) (encoder, error) {
	enc, err := c.compile(t.Elem())
	kind, size := t.Kind(), int(t.Elem().Size())
	arrayLen := 0
	if kind == reflect.Array {
		arrayLen = t.Len()
	}
	return func(buf []byte, p unsafe.Pointer) []byte {
		n := arrayLen
		switch kind {
		case reflect.Slice:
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
			buf = enc(buf, unsafe.Add(p, i*size))
		}
		return buf
	}, err
}

// entries packs a map, with its entries sorted.
func (c compiler) entries(t reflect.Type) (encoder, error) {
	key, err := c.compile(t.Key())
	if err != nil {
		return nil, err
	}
	elem, err := c.compile(t.Elem())
	return func(buf []byte, p unsafe.Pointer) []byte {
		var entries []string
		k, v := reflect.New(t.Key()), reflect.New(t.Elem())
		for it := reflect.NewAt(t, p).Elem().MapRange(); it.Next(); {
			k.Elem().SetIterKey(it)
			v.Elem().SetIterValue(it)
			entries = append(entries, string(elem(key(nil, k.UnsafePointer()), v.UnsafePointer())))
		}
		slices.Sort(entries)
		buf = appendInt(buf, int64(len(entries)))
		for _, e := range entries {
			buf = append(buf, e...)
		}
		return buf
	}, err
}

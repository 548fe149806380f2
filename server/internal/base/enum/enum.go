// Package enum spells proto enums as the contract and the database do: in lower
// case and without their prefix, so ORDER_STATUS_PLACED is "placed".
package enum

import (
	"strings"
	"sync"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// spelling is the names of one enum's values.
type spelling struct {
	names    []string
	byNumber map[protoreflect.EnumNumber]string
	byName   map[string]protoreflect.EnumNumber
}

var spellings sync.Map // protoreflect.EnumDescriptor → *spelling

func spellingOf(desc protoreflect.EnumDescriptor) *spelling {
	if known, ok := spellings.Load(desc); ok {
		return known.(*spelling)
	}
	s := newSpelling(desc)
	spellings.Store(desc, s)
	return s
}

func newSpelling(desc protoreflect.EnumDescriptor) *spelling {
	s := &spelling{
		byNumber: map[protoreflect.EnumNumber]string{},
		byName:   map[string]protoreflect.EnumNumber{},
	}

	// The first value is the unspecified one. It gives the prefix, and has no name.
	values := desc.Values()
	prefix := strings.TrimSuffix(string(values.Get(0).Name()), "UNSPECIFIED")

	for i := 1; i < values.Len(); i++ {
		value := values.Get(i)
		name := strings.ToLower(strings.TrimPrefix(string(value.Name()), prefix))
		s.names = append(s.names, name)
		s.byNumber[value.Number()] = name
		s.byName[name] = value.Number()
	}
	return s
}

// Name returns the value's name, or "" if it is unspecified or unknown.
func Name(value protoreflect.Enum) string {
	return NameOf(value.Descriptor(), value.Number())
}

// NameOf is Name for a value that is known only by reflection.
func NameOf(desc protoreflect.EnumDescriptor, number protoreflect.EnumNumber) string {
	return spellingOf(desc).byNumber[number]
}

// Names returns the enum's names in the order that they are declared.
func Names(desc protoreflect.EnumDescriptor) []string {
	return spellingOf(desc).names
}

// Number returns the value that name spells, in any case.
func Number(desc protoreflect.EnumDescriptor, name string) (protoreflect.EnumNumber, bool) {
	number, ok := spellingOf(desc).byName[strings.ToLower(name)]
	return number, ok
}

// Type is any generated enum.
type Type interface {
	~int32
	protoreflect.Enum
}

// Parse returns the value that name spells, or the unspecified one.
func Parse[E Type](name string) E {
	var zero E
	number, _ := Number(zero.Descriptor(), name)
	return E(number)
}

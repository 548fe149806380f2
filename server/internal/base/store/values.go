package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
)

const replacementCharacter = "\ufffd"

// bind returns arguments in the form in which they are stored.
func bind(args []any) []any {
	bound := make([]any, len(args))
	for i, arg := range args {
		bound[i] = storedForm(arg)
	}
	return bound
}

// storedForm stores a time as Unix microseconds (NULL if zero) and an enum by name.
func storedForm(arg any) any {
	switch value := arg.(type) {
	case time.Time:
		if value.IsZero() {
			return nil
		}
		return value.UnixMicro()
	case protoreflect.Enum:
		return enum.Name(value)
	case string:
		// No stored text is like this, but a lookup may be, and PostgreSQL would refuse it.
		if strings.IndexByte(value, 0) >= 0 || !utf8.ValidString(value) {
			withoutNUL := strings.ReplaceAll(value, "\x00", replacementCharacter)
			return strings.ToValidUTF8(withoutNUL, replacementCharacter)
		}
	}
	return arg
}

// NullIfZero stores a zero value as NULL.
func NullIfZero[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

// scanner scans a column of one type, and leaves its target alone on NULL.
type scanner[T any] func(T) error

func (set scanner[T]) Scan(column any) error {
	if column == nil {
		return nil
	}
	value, ok := column.(T)
	if !ok {
		return fmt.Errorf("a column holds %T, not %T", column, value)
	}
	return set(value)
}

// ZeroIfNull scans a text or integer column that may be NULL.
func ZeroIfNull[T string | int64](to *T) sql.Scanner {
	return scanner[T](func(value T) error {
		*to = value
		return nil
	})
}

// Time scans a time.
func Time(to *time.Time) sql.Scanner {
	return scanner[int64](func(micros int64) error {
		*to = time.UnixMicro(micros).UTC()
		return nil
	})
}

// Timestamp scans a time into a proto field.
func Timestamp(to **timestamppb.Timestamp) sql.Scanner {
	return scanner[int64](func(micros int64) error {
		*to = timestamppb.New(time.UnixMicro(micros))
		return nil
	})
}

// Enum scans an enum's name.
func Enum[E enum.Type](to *E) sql.Scanner {
	return scanner[string](func(name string) error {
		*to = enum.Parse[E](name)
		return nil
	})
}

// JSON scans a text column that holds JSON.
func JSON(to any) sql.Scanner {
	return scanner[string](func(text string) error {
		return json.Unmarshal([]byte(text), to)
	})
}

// Proto scans an encoded message, adding to the fields that to already has.
func Proto(to proto.Message) sql.Scanner {
	return scanner[[]byte](func(encoded []byte) error {
		return proto.UnmarshalOptions{Merge: true}.Unmarshal(encoded, to)
	})
}

// Literal writes an enum into SQL, where a partial index must see its value.
func Literal(value protoreflect.Enum) string { return "'" + enum.Name(value) + "'" }

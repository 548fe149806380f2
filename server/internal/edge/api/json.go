package api

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// WriteJSON sends a reply that is already encoded.
func WriteJSON(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

// Encode returns the JSON of a value that always has one: no channels, no NaN.
func Encode(value any) []byte {
	body, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return body
}

// DecodeJSON reads JSON into a struct, and names the field that has the wrong type.
func DecodeJSON(data []byte, into any) error {
	if err := wire.CheckSyntax(data); err != nil {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return decodingFault(err)
	}
	return nil
}

func decodingFault(err error) error {
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if ok && mismatch.Field != "" {
		return fault.Field(mismatch.Field, "cannot be this %.40s.", mismatch.Value)
	}
	return fault.New(fault.Invalid, "Expected a JSON object with the documented fields.")
}

package batch

import (
	"context"
	"errors"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Undo is not built yet.
func (s *Service) Undo(context.Context, *shop.Caller, *jisrv1.UndoBatchRequest) (*jisrv1.UndoBatchResponse, error) {
	return nil, errors.ErrUnsupported
}

package batch

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	// A write takes few enough rows that other shops' events do not wait long behind it.
	rowsPerWrite  = 200
	bytesPerWrite = 512 << 10
)

// importer is one worker's pass over one batch.
type importer struct {
	*Service
	// batch is as this importer last committed it.
	batch *storedBatch
	// caller is who uploaded the file.
	caller *shop.Caller
	file   *io.SectionReader
	// storedNames is nil unless the file is a sheet, and the shop has products that are found by SKU.
	storedNames *storedNames
}

// run takes the batch from where it stopped to its end.
func (im *importer) run(ctx context.Context) (err error) {
	defer recoverInto(&err)

	im.caller, err = im.loadCaller(ctx)
	if err != nil {
		return err
	}
	if im.batch.GetUndoneBatchId() != 0 {
		return im.undo(ctx)
	}

	file, err := im.OpenFile(ctx, im.batch.shopID, im.batch.uploadID)
	if err != nil {
		return err
	}
	im.file = file.SectionReader
	im.storedNames, err = im.loadStoredNames(ctx)
	if err != nil {
		return err
	}
	if err := im.restartIfReadOtherwise(ctx); err != nil {
		return err
	}

	if im.batch.GetMode() == jisrv1.ImportMode_IMPORT_MODE_REPLACE {
		return im.replace(ctx)
	}
	if err := im.importRows(ctx, nil); err != nil {
		return err
	}
	return im.commit(ctx, finish)
}

// recoverInto turns a panic into the failure of one batch, which would otherwise
// stop the hub again at every start.
func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic in a batch: %v\n%s", cause, debug.Stack())
	}
}

func (im *importer) loadCaller(ctx context.Context) (*shop.Caller, error) {
	return store.Query(ctx, im.DB, func(tx *store.Tx) (*shop.Caller, error) {
		return shop.LoadCaller(tx, im.batch.shopID, im.batch.connectionID)
	})
}

// importRows reads and checks rows on one goroutine while it writes on another.
// leaving are the products that will be deactivated afterwards.
func (im *importer) importRows(ctx context.Context, leaving []int64) error {
	plan, err := im.planSKUs(leaving)
	if err != nil {
		return err
	}

	// The reading goroutine must not look at im.batch, which each commit replaces.
	atStart := im.batch
	chunks := make(chan []*Row, 1)

	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		defer close(chunks)
		defer recoverInto(&err)
		return im.readChunks(groupCtx, atStart, chunks)
	})
	group.Go(func() error { return im.writeChunks(groupCtx, plan, chunks) })
	return group.Wait()
}

// planSKUs reads the file through for the SKU that it gives each product. It returns nil
// where no row can need another's SKU.
func (im *importer) planSKUs(leaving []int64) (*catalog.SKUPlan, error) {
	in := im.caller.Shop.Shop
	if in.GetMatchKey() == jisrv1.MatchKey_MATCH_KEY_SKU || im.batch.options.First {
		return nil, nil
	}

	plan := &catalog.SKUPlan{ByKey: map[string]string{}, Leaving: leaving}
	for row, err := range im.rows(im.batch.options) {
		if err != nil {
			return nil, err
		}
		if row.Err != nil {
			continue
		}
		if _, refusal := row.Check(in); refusal != nil {
			continue
		}
		// The identifiers are cut from their line, and would keep all of it in memory.
		key := strings.Clone(catalog.KeyOrBlank(in, row))
		plan.ByKey[key] = strings.Clone(row.GetSku())
	}
	return plan, nil
}

// readChunks sends the rows that are still to do, checked.
func (im *importer) readChunks(ctx context.Context, b *storedBatch, chunks chan<- []*Row) error {
	checker := newChecker(im.caller.Shop.Shop, b.GetDryRun())
	toSkip := b.rowsDone()
	var next chunk

	for row, err := range im.rows(b.options) {
		if err != nil {
			return err
		}
		// Rows already done are checked again only to learn their keys.
		if row.Err == nil {
			row.Err = checker.check(row)
		}
		if toSkip > 0 {
			toSkip--
			continue
		}

		next.add(row)
		if !next.isFull() {
			continue
		}
		if err := send(ctx, chunks, next.rows); err != nil {
			return err
		}
		next = chunk{}
	}
	return send(ctx, chunks, next.rows)
}

// chunk gathers the rows of one write.
type chunk struct {
	rows  []*Row
	bytes int
}

func (c *chunk) add(row *Row) {
	c.rows = append(c.rows, row)
	c.bytes += proto.Size(row.Product)
}

func (c *chunk) isFull() bool {
	return len(c.rows) == rowsPerWrite || c.bytes >= bytesPerWrite
}

func send(ctx context.Context, chunks chan<- []*Row, rows []*Row) error {
	select {
	case chunks <- rows:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (im *importer) writeChunks(ctx context.Context, plan *catalog.SKUPlan, chunks <-chan []*Row) error {
	for rows := range chunks {
		err := im.commit(ctx, func(tx *change.Tx, b *storedBatch) error {
			return writeChunk(tx, b, plan, rows)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

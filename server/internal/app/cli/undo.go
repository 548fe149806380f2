package cli

import (
	"errors"
	"fmt"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

type undoCommand struct {
	shopFlag
	Batch int64 `arg:"" help:"The import's batch id, which jisr import printed."`
}

func (c *undoCommand) Run(t *terminal) error {
	client := c.client()
	res, err := client.Batches.UndoBatch(t.ctx, &jisrv1.UndoBatchRequest{BatchId: c.Batch})
	if err != nil {
		return err
	}
	ended, err := waitWithProgress(t, client, res.GetBatch(), "Undoing")
	if err != nil {
		return err
	}

	fmt.Fprintf(t.stdout, "Batch %d: the undoing of batch %d\n\n", ended.GetBatchId(), c.Batch)
	fmt.Fprintf(t.stdout, "%8d put back\n", ended.GetChangedRows())
	fmt.Fprintf(t.stdout, "%8d removed or deactivated\n", ended.GetDeactivatedProducts())
	fmt.Fprintf(t.stdout, "%8d left as they are\n", ended.GetUnchangedRows())
	printFieldChanges(t.stdout, ended.GetFieldChanges())
	printWarnings(t.stdout, ended)

	if ended.GetErrorKind() != 0 {
		return errors.New(ended.GetErrorSummary())
	}
	return nil
}

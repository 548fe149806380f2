package table

// htmlTable places the cells of one table in rows and columns.
type htmlTable struct {
	sheet *storedSheet
	line  int
	// row and cell are nil between rows and between cells.
	row  *boundedRow
	cell *htmlCell
	// column is the open cell's, or else the first that the next could have.
	column int

	// coveredTo has, for each column, the last line that a cell from above spans.
	coveredTo []int
	// groupMerges is where the merges of the current <thead> or <tbody> start.
	groupMerges int
}

// isAmongValues reports whether the open cell follows others with text, under earlier rows.
func (t *htmlTable) isAmongValues() bool {
	return t.cell != nil && t.sheet.rowCount > 0 && !t.row.isBlank()
}

func (t *htmlTable) startRow() error {
	if err := t.endRow(); err != nil {
		return err
	}
	t.line++
	t.row = &boundedRow{gridRow: gridRow{line: t.line}}
	t.column = 0
	return nil
}

func (t *htmlTable) startCell(cell *htmlCell) error {
	if err := t.endCell(); err != nil {
		return err
	}
	if t.row == nil {
		if err := t.startRow(); err != nil {
			return err
		}
	}
	for t.column < len(t.coveredTo) && t.coveredTo[t.column] >= t.line {
		t.column++
	}
	t.cell = cell
	return nil
}

func (t *htmlTable) endCell() error {
	cell := t.cell
	if cell == nil {
		return nil
	}
	first := t.column
	t.cell = nil
	t.column += cell.columns
	t.row.put(first, cell.value())
	if cell.rows == 1 {
		return nil
	}

	end := min(t.column, maxColumns)
	t.coveredTo = append(t.coveredTo, make([]int, max(0, end-len(t.coveredTo)))...)
	for column := first; column < end; column++ {
		t.coveredTo[column] = t.line + cell.rows - 1
	}
	return t.sheet.addMerge(first, t.line, cell.rows)
}

func (t *htmlTable) endRow() error {
	if err := t.endCell(); err != nil {
		return err
	}
	row := t.row
	if row == nil {
		return nil
	}
	t.row = nil
	return t.sheet.addRow(row.gridRow)
}

// endGroup ends a <thead> or <tbody>, past which no cell spans.
func (t *htmlTable) endGroup() error {
	if err := t.endRow(); err != nil {
		return err
	}
	merges := t.sheet.merges[t.groupMerges:]
	for i := range merges {
		merges[i].lastLine = min(merges[i].lastLine, t.line)
	}
	t.groupMerges = len(t.sheet.merges)
	t.coveredTo = nil
	return nil
}

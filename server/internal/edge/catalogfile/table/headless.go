package table

// DropHeader has the table's rows start at the top of its sheet, for a file that has no header.
func (t *Table) DropHeader() {
	t.headerLine = 0
	t.Written = nil
}

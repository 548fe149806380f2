package store

// Row is a result row.
type Row interface{ Scan(dest ...any) error }

// Each calls fn for every row of a query. fn must not use the transaction.
func (tx *Tx) Each(fn func(Row) error, query string, args ...any) error {
	ctx, cancel := statementContext(tx.conn.timeout)
	defer cancel()

	rows, err := tx.conn.query(ctx, query, args)
	if err != nil {
		return classify(err)
	}
	defer rows.Close()

	for rows.Next() {
		if err := fn(rows); err != nil {
			return err
		}
	}
	return classify(rows.Err())
}

// Exists reports whether a query has a row.
func (tx *Tx) Exists(query string, args ...any) (bool, error) {
	exists, _, err := One(tx, Column[bool], "SELECT EXISTS ("+query+")", args...)
	return exists, err
}

// All returns every row of a query.
func All[T any](tx *Tx, scan func(Row) (T, error), query string, args ...any) ([]T, error) {
	var all []T
	err := tx.Each(func(row Row) error {
		value, err := scan(row)
		if err != nil {
			return err
		}
		all = append(all, value)
		return nil
	}, query, args...)
	if err != nil {
		return nil, err
	}
	return all, nil
}

// One returns the row of a query that has at most one. With an error, found is false.
func One[T any](tx *Tx, scan func(Row) (T, error), query string, args ...any) (value T, found bool, err error) {
	err = tx.Each(func(row Row) error {
		var scanErr error
		value, scanErr = scan(row)
		found = true
		return scanErr
	}, query, args...)
	if err != nil {
		return value, false, err
	}
	return value, found, nil
}

// Column scans a row of one column.
func Column[T any](row Row) (T, error) {
	var value T
	err := row.Scan(&value)
	return value, err
}

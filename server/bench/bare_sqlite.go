//go:build linux

package main

import (
	"database/sql"
	"os"
	"time"
)

const bareSchema = `
	CREATE TABLE products (
		id INTEGER PRIMARY KEY,
		sku TEXT UNIQUE,
		title_en, title_ar, desc_en, desc_ar, price, stock, brand, category
	);
	CREATE INDEX by_brand ON products (brand);
	CREATE INDEX by_category ON products (category);
	CREATE VIRTUAL TABLE search USING fts5 (
		sku, title_en, title_ar, desc_en, desc_ar, brand, category,
		content = products
	);
	CREATE TABLE ids (id TEXT PRIMARY KEY) WITHOUT ROWID;
	CREATE TABLE changes (id INTEGER PRIMARY KEY, sku, stock)`

// bareGroupSize is how many rows, or events, share a commit.
const bareGroupSize = 500

// bareBaselines are what bare SQLite does, with the hub's durability and nothing else of it.
type bareBaselines struct {
	insertSeconds   float64
	eventsPerSecond float64
	commitMillis    float64
}

func (b *bench) measureBareSQLite() bareBaselines {
	folder := must(os.MkdirTemp(b.folder, ""))
	db := must(sql.Open("sqlite", folder+"/bare.db?_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)"))
	defer db.Close()
	db.SetMaxOpenConns(1)
	must(db.Exec(bareSchema))

	insertSeconds := measureBareInsert(db)

	events := prepareBareEvents(db)
	groupCommits := measureThroughput(1, func(int64) { events.commit(bareGroupSize) })
	singleCommits := timeCalls(100, medianInterval, func() { events.commit(1) })

	return bareBaselines{
		insertSeconds:   insertSeconds,
		eventsPerSecond: bareGroupSize * groupCommits.perSecond,
		commitMillis:    singleCommits.medianMillis(),
	}
}

// measureBareInsert returns the seconds that it takes to store and index a catalog whose rows are ready in memory.
func measureBareInsert(db *sql.DB) float64 {
	insertProduct := must(db.Prepare("INSERT INTO products VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)"))
	indexProductsAfter := must(db.Prepare(`
		INSERT INTO search (rowid, sku, title_en, title_ar, desc_en, desc_ar, brand, category)
		SELECT id, sku, title_en, title_ar, desc_en, desc_ar, brand, category
		FROM products
		WHERE id > ?`))

	rows := make([][]any, products)
	for n := range rows {
		for _, cell := range productRow(n) {
			rows[n] = append(rows[n], cell)
		}
	}

	began := time.Now()
	for stored := 0; stored < products; stored += bareGroupSize {
		tx := must(db.Begin())
		insert := tx.Stmt(insertProduct)
		for _, row := range rows[stored : stored+bareGroupSize] {
			must(insert.Exec(row...))
		}
		must(tx.Stmt(indexProductsAfter).Exec(stored))
		check(tx.Commit())
	}
	return time.Since(began).Seconds()
}

// bareEvents are the statements that an event cannot do without.
type bareEvents struct {
	db           *sql.DB
	insertID     *sql.Stmt
	updateStock  *sql.Stmt
	insertChange *sql.Stmt
}

func prepareBareEvents(db *sql.DB) bareEvents {
	return bareEvents{
		db:           db,
		insertID:     must(db.Prepare("INSERT INTO ids VALUES (?)")),
		updateStock:  must(db.Prepare("UPDATE products SET stock = ? WHERE sku = ?")),
		insertChange: must(db.Prepare("INSERT INTO changes VALUES (NULL, ?, ?)")),
	}
}

// commit applies count events in one transaction.
func (e bareEvents) commit(count int) {
	tx := must(e.db.Begin())
	insertID := tx.Stmt(e.insertID)
	updateStock := tx.Stmt(e.updateStock)
	insertChange := tx.Stmt(e.insertChange)

	for range count {
		event := newStockEvent(products)
		must(insertID.Exec(event.id))
		must(updateStock.Exec(event.qty, event.sku))
		must(insertChange.Exec(event.sku, event.qty))
	}
	check(tx.Commit())
}

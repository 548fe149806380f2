package store

// A setting is a row of hub_settings: a named text that belongs to no shop.
// These statements run on either engine, with or without a Tx.
const (
	selectSetting = "SELECT value FROM hub_settings WHERE name = $1"
	deleteSetting = "DELETE FROM hub_settings WHERE name = $1"
	upsertSetting = `
		INSERT INTO hub_settings (name, value) VALUES ($1, $2)
		ON CONFLICT (name) DO UPDATE SET value = excluded.value`
)

// Setting returns the value of one of the hub's own settings.
func (tx *Tx) Setting(name string) (value string, found bool, err error) {
	return One(tx, Column[string], selectSetting, name)
}

// SetSetting adds a setting, or replaces its value.
func (tx *Tx) SetSetting(name, value string) error {
	return tx.Exec(upsertSetting, name, value)
}

// DeleteSetting does nothing if there is no such setting.
func (tx *Tx) DeleteSetting(name string) error {
	return tx.Exec(deleteSetting, name)
}

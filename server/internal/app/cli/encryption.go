package cli

import (
	"errors"
	"fmt"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const keyChangeHelp = `On SQLite, stop the hub first. On PostgreSQL, replicas may run, and must be restarted
afterwards: until then they take orders and events, but send no deliveries and take no channel's messages.

It is all or nothing. If it is cut short, run it again.`

const dropSecretsHelp = `Signing secrets, channels' secrets and the values of headers are dropped for good.
API keys still work, and deliveries wait until their secrets are made again. On SQLite, stop the hub first.
On PostgreSQL, restart the replicas afterwards.`

const afterDropText = `The database now has no key: serve it with a new one, or with none. Then, for each shop:

    jisr shop provision SHOP --rotate-secret    for its connector
    jisr shop rotate SHOP ID --rotate-secret    for each connection that has subscriptions

Give the receivers those secrets, and set each channel and all headers again.
At each start the hub logs the subscriptions that are still waiting.`

// readKey reads a key file, and warns if others can read it too.
func readKey(path string, warn func(warning string)) (*crypt.Key, error) {
	file, err := crypt.ReadKeyFile(path)
	if err != nil {
		return nil, err
	}
	if file.Exposed {
		warn("other users can read the encryption key: chmod 600 " + path)
	}
	return file.Key, nil
}

func (t *terminal) warn(warning string) { t.note("Warning: %s", warning) }

// encryptedDB are the flags that name a database and its key.
type encryptedDB struct {
	DB                string `default:"jisr.db" help:"The SQLite file, or a postgres:// URL."`
	EncryptionKeyFile string `required:"" placeholder:"FILE" help:"The key that the secrets have now."`
}

// changeTo reports whether there was anything to change.
func (f *encryptedDB) changeTo(t *terminal, to *crypt.Key) (bool, error) {
	from, err := readKey(f.EncryptionKeyFile, t.warn)
	if err != nil {
		return false, err
	}
	changed, err := store.ChangeKey(t.ctx, f.DB, from, to)
	if err != nil {
		// Flattened, since a failure to dial here is not the hub's.
		return false, errors.New(err.Error())
	}
	return changed, nil
}

type changeKey struct {
	encryptedDB
	NewKeyFile string `required:"" placeholder:"FILE" help:"The key that they are to have."`
}

func (c *changeKey) Help() string { return keyChangeHelp }

func (c *changeKey) Run(t *terminal) error {
	to, err := readKey(c.NewKeyFile, t.warn)
	if err != nil {
		return err
	}
	changed, err := c.changeTo(t, to)
	if err != nil {
		return err
	}

	if !changed {
		t.note("The secrets had that key already.")
	}
	t.note("Start every hub with --encryption-key-file %s. Earlier backups still need the old key.", c.NewKeyFile)
	return nil
}

type decryptDB struct {
	encryptedDB
}

func (c *decryptDB) Help() string { return keyChangeHelp }

func (c *decryptDB) Run(t *terminal) error {
	changed, err := c.changeTo(t, nil)
	if err != nil {
		return err
	}

	if !changed {
		t.note("The secrets were plain already.")
	}
	t.note("Start every hub without --encryption-key-file: one that has it would encrypt them again. " +
		"Earlier backups still need the key.")
	return nil
}

type dropSecrets struct {
	DB  string `default:"jisr.db" help:"The SQLite file, or a postgres:// URL."`
	Yes bool   `env:"-" help:"Say that the key is lost for good. Without it, nothing is dropped."`
}

func (c *dropSecrets) Help() string { return dropSecretsHelp }

func (c *dropSecrets) Validate() error {
	if !c.Yes {
		return errors.New("this cannot be undone, even if the key is found: keep a copy of the database, and add --yes")
	}
	return nil
}

func (c *dropSecrets) Run(t *terminal) error {
	dropped, err := store.DropSecrets(t.ctx, c.DB)
	if err != nil {
		// Flattened, since a failure to dial here is not the hub's.
		return fmt.Errorf("nothing was dropped: %s", err.Error())
	}

	for _, each := range dropped {
		fmt.Fprintf(t.stdout, "%-24s %d\n", each.What, each.Count)
	}
	t.note(afterDropText)
	return nil
}

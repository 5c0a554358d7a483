package main

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"tend/models"
)

// A backup is a zip of these two files, whichever database it came from.
const (
	databaseFile = "tend.db"
	keyFile      = "secret.key"
)

func backupCommand() *cobra.Command {
	return &cobra.Command{
		Use: "backup [FILE]", Short: "Write the database and the secret to one file, while Tend runs", Args: cobra.MaximumNArgs(1),
		RunE: withSettings(func(ctx context.Context, s settings, args []string) error {
			file := append(args, "tend-"+time.Now().UTC().Format("20060102-150405")+".zip")[0]
			if err := s.backUp(ctx, file); err != nil {
				return err
			}
			fmt.Println("Wrote", file+". It holds health data and Tend's secret: keep it private.")
			return nil
		}),
	}
}

func restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use: "restore FILE", Short: "Load a backup into a new data folder or an empty PostgreSQL database", Args: cobra.ExactArgs(1),
		RunE: withSettings(func(ctx context.Context, s settings, args []string) error {
			if err := s.restore(ctx, args[0]); err != nil {
				return err
			}
			fmt.Println("Restored. Start Tend, and its workflows resume.")
			return nil
		}),
	}
}

// inScratch runs do with a private folder inside another, and removes it.
func inScratch(parent string, do func(folder string) error) error {
	folder, err := os.MkdirTemp(parent, ".tend-scratch")
	if err != nil {
		return err
	}
	return errors.Join(do(folder), os.RemoveAll(folder))
}

func (s settings) backUp(ctx context.Context, file string) error {
	if _, err := os.Stat(file); err == nil {
		return fmt.Errorf("%s exists already", file)
	}
	if _, err := os.Stat(filepath.Join(s.data, databaseFile)); err != nil && s.databaseURL == "" {
		return fmt.Errorf("TEND_DATA: there is nothing to back up: %w", err)
	}
	key, err := s.storedKey()
	if err != nil {
		return fmt.Errorf("set TEND_SECRET or TEND_DATA as the running Tend has them: %w", err)
	}
	store, err := s.openStore(ctx)
	if err != nil {
		return err
	}
	return errors.Join(inScratch(filepath.Dir(file), func(scratch string) error {
		contents, draft := filepath.Join(scratch, "contents"), filepath.Join(scratch, "draft")
		err := os.Mkdir(contents, 0o700)
		if err == nil {
			err = errors.Join(store.Snapshot(ctx, filepath.Join(contents, databaseFile)), os.WriteFile(filepath.Join(contents, keyFile), key, 0o600))
		}
		if err == nil {
			err = writeFile(draft, func(out io.Writer) error {
				archive := zip.NewWriter(out)
				return errors.Join(archive.AddFS(os.DirFS(contents)), archive.Close())
			})
		}
		if err != nil {
			return err
		}
		return os.Rename(draft, file) // so that a backup that exists is whole
	}), store.Close())
}

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Sync(), file.Close())
}

func (s settings) restore(ctx context.Context, file string) (err error) {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return fmt.Errorf("%s is not a whole Tend backup: %w", file, err)
	}
	defer func() { err = errors.Join(err, archive.Close()) }()
	key, err := fs.ReadFile(archive, keyFile)
	if err != nil {
		return fmt.Errorf("%s is not a whole Tend backup: %w", file, err)
	}
	if s.secret != "" && !bytes.Equal(key, []byte(s.secret)) {
		return errors.New("TEND_SECRET is not the backup's: unset it, or set it to the secret.key inside the backup")
	}
	for _, role := range []string{"serve", "temporal"} {
		unlock, err := s.lock(role)
		if err != nil {
			return err
		}
		defer func() { _ = unlock() }() // the process is about to end
	}
	if err := inScratch(s.data, func(scratch string) error { return s.load(ctx, archive, filepath.Join(scratch, databaseFile)) }); err != nil {
		return err
	}
	// Workflows from before know other doses by the same numbers.
	for _, old := range strings.Fields("temporal.db temporal.db-wal temporal.db-shm " + keyFile) {
		err = errors.Join(err, os.RemoveAll(filepath.Join(s.data, old)))
	}
	return errors.Join(err, writeOnce(filepath.Join(s.data, keyFile), string(key)+"\n"))
}

func (s settings) load(ctx context.Context, archive fs.FS, scratchFile string) error {
	err := writeFile(scratchFile, func(out io.Writer) error {
		in, err := archive.Open(databaseFile)
		if err == nil {
			_, err = io.Copy(out, in) // this checks the zip's checksum
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("read the backup: %w", err)
	}
	from, err := models.Open(ctx, models.Source{File: scratchFile, Throwaway: true})
	if err != nil {
		return fmt.Errorf("read the backup: %w", err)
	}
	to, err := s.openStore(ctx)
	if err != nil {
		return errors.Join(err, from.Close())
	}
	if err = from.CopyTo(ctx, to); err != nil {
		err = fmt.Errorf("restore into the database (%s): %w", s.databaseInWords(), err)
	}
	return errors.Join(err, from.Close(), to.Close())
}

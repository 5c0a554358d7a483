package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"tend/internal/civil"
)

// checkZones finds accounts in unknown zones, and zones whose clocks have changed since this Tend was built.
func (s settings) checkZones(ctx context.Context) error {
	store, err := s.openExisting(ctx)
	if err != nil {
		return err
	}
	users, err := store.Domains.Accounts.Users(ctx)
	err = errors.Join(err, store.Close())
	version, seen := hostZoneVersion(), map[string]bool{}
	for _, user := range users {
		zone, unknown := civil.Zone(user.TZ)
		if unknown != nil {
			err = errors.Join(err, fmt.Errorf("account %s has the unknown zone %q, and goes by UTC", user.ID, user.TZ))
		} else if !seen[user.TZ] && version > civil.ZoneVersion() && differsOnHost(zone) {
			err = errors.Join(err, fmt.Errorf("the rules for %s have changed: Tend has %s, and this host %s", zone, civil.ZoneVersion(), version))
		}
		seen[user.TZ] = true
	}
	return err
}

// hostZoneVersion is empty on a host that does not say.
func hostZoneVersion() string {
	source, _ := os.ReadFile("/usr/share/zoneinfo/tzdata.zi")
	line, _, _ := strings.Cut(string(source), "\n")
	if version, ok := strings.CutPrefix(line, "# version 2"); ok {
		return "2" + version
	}
	return ""
}

// differsOnHost looks a year ahead.
func differsOnHost(zone *time.Location) bool {
	hosts, err := time.LoadLocation(zone.String())
	for day := 0; day <= 366 && err == nil; day++ {
		if at := time.Now().AddDate(0, 0, day); civil.Stamp(at, zone) != civil.Stamp(at, hosts) {
			return true
		}
	}
	return false
}

//go:build noembed

package main

import "errors"

func (a *app) startTemporal() error {
	return errors.New("this Tend was built without the embedded Temporal server: set TEND_TEMPORAL_ADDRESS")
}

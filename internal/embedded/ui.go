package embedded

import (
	"net/netip"

	"github.com/temporalio/ui-server/v2/server"
	"github.com/temporalio/ui-server/v2/server/config"
	"github.com/temporalio/ui-server/v2/server/server_options"
)

func startUI(listen netip.AddrPort, temporalAddress, namespace string) (stop func()) {
	host := listen.Addr().String()
	if listen.Addr().Is6() {
		host = "[" + host + "]"
	}
	ui := server.NewServer(server_options.WithConfigProvider(&config.Config{
		TemporalGRPCAddress: temporalAddress,
		Host:                host,
		Port:                int(listen.Port()),
		DefaultNamespace:    namespace,
		EnableUI:            true,
		HideLogs:            true,
		DisableNewsFetch:    true, // it would call home
		CORS:                config.CORS{CookieInsecure: true},
	}))
	go func() { _ = ui.Start() }() // it reports a failure by ending the process
	return ui.Stop
}

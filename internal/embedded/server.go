// Package embedded runs a real Temporal server and its UI inside this process,
// on one SQLite file. It is slow to compile, so only cmd/tend imports it.
package embedded

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"net/url"
	"os"
	"time"

	"go.temporal.io/server/common/authorization"
	"go.temporal.io/server/common/cluster"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/dynamicconfig"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	sqliteplugin "go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/schema/sqlite"
	"go.temporal.io/server/temporal"
	"google.golang.org/protobuf/types/known/durationpb"

	"tend/internal/port"
)

const (
	clusterName = "active"
	// retention is how long the UI shows a workflow after it has ended.
	retention = 7 * 24 * time.Hour
	// startWithin is how long the server may take to start: twice its MaxJoinDuration. The
	// default of 15 s is too short after a crash, when the start queues behind every overdue timer.
	startWithin = 10 * time.Minute
)

// Options says where the server keeps its file and listens. Port 0 picks a free one.
type Options struct {
	File             string
	Namespace        string
	Listen, UIListen string
	Log              *slog.Logger
}

// Server is a running Temporal server and its UI.
type Server struct {
	Address string // for clients on this machine
	UIURL   string

	temporal temporal.Server
	stopUI   func()
	logger   *logger
}

// Start returns once the server is listening.
func Start(options Options) (*Server, error) {
	// Both servers would end the process if their address were taken.
	frontend, err := port.Reserve(options.Listen)
	if err != nil {
		return nil, fmt.Errorf("TEND_TEMPORAL_LISTEN: %w", err)
	}
	ui, err := port.Reserve(options.UIListen)
	if err != nil {
		return nil, fmt.Errorf("TEND_TEMPORAL_UI_LISTEN: %w", err)
	}
	if err := prepareStore(options.File, options.Namespace); err != nil {
		return nil, fmt.Errorf("prepare %s: %w", options.File, err)
	}
	s := &Server{Address: reachable(frontend), UIURL: "http://" + reachable(ui), logger: &logger{log: options.Log}}
	if s.temporal, err = s.build(options.File, frontend); err != nil {
		return nil, err
	}
	if err := s.temporal.Start(); err != nil {
		return nil, err
	}
	s.stopUI = startUI(ui, s.Address, options.Namespace)
	return s, nil
}

// Stop ends the UI and the server.
func (s *Server) Stop() error {
	s.logger.stopping.Store(true)
	s.stopUI()
	return s.temporal.Stop()
}

func reachable(address netip.AddrPort) string {
	if address.Addr().IsUnspecified() {
		return fmt.Sprintf("127.0.0.1:%d", address.Port())
	}
	return address.String()
}

func storeConfig(file string) *config.SQL {
	return &config.SQL{
		PluginName:        sqliteplugin.PluginName,
		DatabaseName:      (&url.URL{Path: file}).EscapedPath(), // it goes into a URI as it is
		ConnectAttributes: map[string]string{"mode": "rwc", "journal_mode": "wal", "synchronous": "full"},
	}
}

// prepareStore builds a new store under another name first, so that a crash can't leave half a schema.
func prepareStore(file, namespace string) error {
	if _, err := os.Stat(file); errors.Is(err, os.ErrNotExist) {
		fresh := file + ".new"
		for _, leftover := range []string{fresh, fresh + "-journal", file + "-wal", file + "-shm"} {
			if err := os.RemoveAll(leftover); err != nil {
				return err
			}
		}
		setup := storeConfig(fresh)
		setup.ConnectAttributes = map[string]string{"mode": "rwc", "synchronous": "off"}
		if err := sqlite.SetupSchema(setup); err != nil {
			return err
		}
		if err := os.Rename(fresh, file); err != nil {
			return err
		}
	}
	space, err := sqlite.NewNamespaceConfig(clusterName, namespace, false, nil)
	if err != nil {
		return err
	}
	space.Detail.Config.Retention = durationpb.New(retention)
	return sqlite.CreateNamespaces(storeConfig(file), space)
}

func (s *Server) build(file string, frontend netip.AddrPort) (temporal.Server, error) {
	services, hosts := map[string]config.Service{}, map[primitives.ServiceName]static.Hosts{}
	for _, name := range temporal.DefaultServices {
		address := frontend
		if name != string(primitives.FrontendService) {
			var err error
			if address, err = port.Reserve("127.0.0.1:0"); err != nil {
				return nil, err
			}
		}
		services[name] = config.Service{RPC: config.RPC{GRPCPort: int(address.Port()), BindOnIP: address.Addr().String()}}
		hosts[primitives.ServiceName(name)] = static.SingleLocalHost(reachable(address))
	}
	return temporal.NewServer(
		temporal.WithConfig(&config.Config{
			Global: config.Global{Membership: config.Membership{BroadcastAddress: "127.0.0.1", MaxJoinDuration: startWithin / 2}},
			Persistence: config.Persistence{
				DefaultStore: "sqlite", VisibilityStore: "sqlite", NumHistoryShards: 1,
				DataStores: map[string]config.DataStore{"sqlite": {SQL: storeConfig(file)}},
			},
			ClusterMetadata: &cluster.Config{
				FailoverVersionIncrement: 10, MasterClusterName: clusterName, CurrentClusterName: clusterName,
				ClusterInformation: map[string]cluster.ClusterInformation{clusterName: {Enabled: true, InitialFailoverVersion: 1, RPCAddress: s.Address}},
			},
			DCRedirectionPolicy: config.DCRedirectionPolicy{Policy: "noop"},
			Services:            services,
			PublicClient:        config.PublicClient{HostPort: s.Address},
		}),
		temporal.ForServices(temporal.DefaultServices),
		temporal.WithStaticHosts(hosts),
		temporal.WithLogger(s.logger),
		temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
		temporal.WithAuthorizer(authorization.NewNoopAuthorizer()),
		temporal.WithClaimMapper(func(*config.Config) authorization.ClaimMapper { return authorization.NewNoopClaimMapper() }),
		temporal.WithDynamicConfigClient(dynamicconfig.StaticClient{
			dynamicconfig.EnableServerVersionCheck.Key(): false, // it would call home
			// The default keeps every sleeping workflow in memory.
			dynamicconfig.HistoryCacheHostLevelMaxSize.Key(): 4000,
			// One process has no use for partitions, and each costs a hop and idle polls.
			dynamicconfig.MatchingNumTaskqueueReadPartitions.Key():  1,
			dynamicconfig.MatchingNumTaskqueueWritePartitions.Key(): 1,
		}),
	)
}

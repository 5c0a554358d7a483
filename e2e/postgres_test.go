package e2e

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
)

func (s *site) needPostgres() {
	if s.env["TEND_DATABASE_URL"] == "" {
		s.T.Skip("it needs PostgreSQL: run it through .ci/with-postgres")
	}
}

// pagePastAFrozenProcess stops one of two Tends while it holds the case counter and has more
// syncs waiting for it. It returns how long the other then takes to page a midwife.
func (s *site) pagePastAFrozenProcess() time.Duration {
	s.troubled = true
	db := s.db()
	s.start("temporal")
	s.env["TEND_TEMPORAL_ADDRESS"] = s.env["TEND_TEMPORAL_LISTEN"]
	s.start("serve")
	mia, second := s.person("mia", "midwife"), freeAddress()
	women := []woman{s.womanOf(mia, object{"label": "Grace"}), s.womanOf(mia, object{}), s.womanOf(mia, object{})}
	doomed := s.start("serve", "--listen", second)

	var phones sync.WaitGroup
	var stop atomic.Bool
	defer func() {
		stop.Store(true)
		doomed.kill()
		phones.Wait()
	}()
	for i := range 12 {
		phone := women[i%len(women)]
		phone.URL = "http://" + second
		phones.Go(func() {
			for range 500 {
				if stop.Load() {
					return
				}
				phone.Try("POST", "/api/v1/events/sync", object{"events": []object{{"event_id": uuid.NewString(), "type": "contraction_start", "ts": time.Now().Format(time.RFC3339)}}})
			}
		})
	}
	s.await("a freeze inside a transaction", func() bool {
		doomed.signal(syscall.SIGSTOP)
		time.Sleep(100 * time.Millisecond)
		waiting := db.Column("SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'UPDATE counters%'")
		if len(waiting) == 0 {
			doomed.signal(syscall.SIGCONT)
		}
		return len(waiting) > 0
	})
	frozen := time.Now().Add(-100 * time.Millisecond)
	women[0].bleed()
	return s.slack.Await(mia.member, "URGENT: Grace", patience).PostedAt.Sub(frozen)
}

func TestAPageGoesOutPastAFrozenProcess(t *testing.T) {
	s := newSite(t)
	s.needPostgres()
	t.Log("paged after", s.pagePastAFrozenProcess())
}

func BenchmarkFrozenProcess(b *testing.B) {
	var slowest time.Duration
	for b.Loop() {
		s := newSite(b)
		s.needPostgres()
		slowest = max(slowest, s.pagePastAFrozenProcess())
		for _, p := range s.processes {
			p.kill()
		}
	}
	b.ReportMetric(slowest.Seconds(), "slowest-s")
}

// behindPgBouncer puts a pooler in transaction mode, with fewer sessions than Tend has connections, before the site's database.
func (s *site) behindPgBouncer() {
	const program = "/usr/sbin/pgbouncer"
	if _, err := os.Stat(program); err != nil {
		s.T.Skip("it needs " + program)
	}
	database, err := url.Parse(s.env["TEND_DATABASE_URL"])
	require.NoError(s.T, err)
	address := freeAddress()
	host, port, err := net.SplitHostPort(address)
	require.NoError(s.T, err)
	file := filepath.Join(s.T.TempDir(), "pgbouncer.ini")
	require.NoError(s.T, os.WriteFile(file, fmt.Appendf(nil, "[databases]\n* = host=%s port=%s user=%s\n[pgbouncer]\nlisten_addr = %s\nlisten_port = %s\n"+
		"unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\n",
		database.Hostname(), database.Port(), database.User.Username(), host, port), 0o600))
	pooler := exec.Command(program, file)
	if os.Geteuid() == 0 { // it refuses to run as root
		pooler.Args = append(pooler.Args, "--user", "postgres")
	}
	require.NoError(s.T, pooler.Start())
	s.T.Cleanup(func() {
		require.NoError(s.T, pooler.Process.Kill())
		_ = pooler.Wait() // it reports the kill
	})
	s.await("PgBouncer", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	database.Host = address
	s.env["TEND_DATABASE_URL"] = database.String()
}

func TestTendWorksBehindPgBouncer(t *testing.T) {
	s := newSite(t)
	s.needPostgres()
	s.behindPgBouncer()
	s.start("serve").stop()
	s.start("serve") // the first has left no lock behind
	ann, mia := s.parent("ann"), s.person("mia", "midwife")
	d := ann.addDose("Warfarin", soon)
	s.team(ann, "Emma", game(1, 0))
	s.womanOf(mia, object{"label": "Grace"}).bleed()
	s.slack.Await(mia.member, "URGENT: Grace", patience)
	s.slack.Press(ann.member, s.slack.Await(ann.member, "Warfarin", patience), "Taken")
	s.awaitStatus(d, "taken")
}

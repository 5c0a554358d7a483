package db

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/callbacks"

	"tend/internal/fault"
)

// A machine can vanish inside a transaction and leave its connections open. PostgreSQL ends such a
// transaction after 5 seconds. Each of that machine's waiting transactions would then take the lock
// for 5 more, so a lock is asked for 1.5 seconds at a time, and only a living machine asks again.
// The limits are set in each transaction, because a pooler keeps no session.
const (
	boundTransaction = "SET LOCAL idle_in_transaction_session_timeout = '5s'; SET LOCAL lock_timeout = '10s'"
	beginLockWait    = "SET LOCAL lock_timeout = '1500ms'; SAVEPOINT lock_wait"
	repeatLockWait   = "ROLLBACK TO SAVEPOINT lock_wait"
	lockPatience     = 20 * time.Second
	// silentLink is how long PostgreSQL's machine may leave a packet unanswered.
	silentLink = 10 * time.Second
)

// Lane is a share of the connections to PostgreSQL. Requests that fill theirs leave the others free.
type Lane int

const (
	LaneRequests Lane = iota
	LaneReminders
	LaneUrgent
)

var laneConnections = map[Lane]int{LaneRequests: 10, LaneReminders: 3, LaneUrgent: 3}

type laneKey struct{}

// InLane returns a context whose queries use a lane's connections.
func InLane(ctx context.Context, lane Lane) context.Context {
	return context.WithValue(ctx, laneKey{}, lane)
}

// inLane returns the context's own connections, if it has any, and else db.
func (s *Database) inLane(ctx context.Context, q *gorm.DB) *gorm.DB {
	if lane, ok := ctx.Value(laneKey{}).(Lane); ok && s.lanes != nil {
		q = s.lanes[lane]
	}
	return q.WithContext(ctx)
}

func (s *Database) connectPostgres(ctx context.Context, source Source) error {
	config, err := pgx.ParseConfig(source.URL)
	if err != nil {
		return errors.New("not a PostgreSQL URL") // the parser's own message may quote the password
	}
	config.DialFunc = (&net.Dialer{
		Timeout: silentLink, Control: limitSilence,
		KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: silentLink / 2, Interval: time.Second, Count: 5},
	}).DialContext
	if err := allowForPooler(ctx, config); err != nil {
		return err
	}
	inUTC := stdlib.OptionAfterConnect(func(_ context.Context, conn *pgx.Conn) error {
		conn.TypeMap().RegisterType(&pgtype.Type{Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC}})
		return nil
	})
	s.postgres, s.lanes = true, map[Lane]*gorm.DB{}
	for lane := LaneRequests; lane <= LaneUrgent; lane++ {
		q, err := s.connect(postgres.New(postgres.Config{Conn: stdlib.OpenDB(*config, inUTC)}), laneConnections[lane])
		if err != nil {
			return err
		}
		if err := q.Callback().Query().Replace("gorm:query", queryInTurns); err != nil {
			return err
		}
		s.lanes[lane] = q
	}
	s.reader, s.writer = s.lanes[LaneRequests], s.lanes[LaneRequests]
	return nil
}

// allowForPooler stops the preparing of named statements behind a pooler such as PgBouncer,
// where the next transaction has another session. A pooler gives itself away by making up the process ID.
func allowForPooler(ctx context.Context, config *pgx.ConnConfig) error {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	var process uint32
	err = conn.QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeSimpleProtocol).Scan(&process)
	if process != conn.PgConn().PID() && config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	return errors.Join(err, conn.Close(ctx))
}

// waitsInTurns marks a query that queryInTurns repeats.
const waitsInTurns = "tend:waits_in_turns"

func queryInTurns(q *gorm.DB) {
	if _, waits := q.Get(waitsInTurns); !waits || q.DryRun || q.Error != nil {
		callbacks.Query(q)
		return
	}
	q.Error = inTurns(q, func() error {
		q.Error = nil
		callbacks.Query(q)
		return q.Error
	})
}

// inTurns runs a statement that takes locks, again and again until it has them.
func inTurns(q *gorm.DB, statement func() error) error {
	for began, prelude := time.Now(), beginLockWait; ; prelude = repeatLockWait {
		if _, err := q.Statement.ConnPool.ExecContext(q.Statement.Context, prelude); err != nil {
			return err
		}
		if err := statement(); !isLockTimeout(err) || time.Since(began) > lockPatience {
			return err
		}
	}
}

func isLockTimeout(err error) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && failure.Code == "55P03"
}

var errBusy = fault.New(fault.Unavailable, "The database is busy, and nothing was changed. Try again.")

package apirig

import (
	"github.com/stretchr/testify/require"

	"tend/internal/auth"
	"tend/internal/testkit/apitest"
	"tend/models/accounts"
)

// Confirmed is the body that a deletion needs.
var Confirmed = object{"confirmation": "DELETE"}

// Person is an account and a client whose token lasts as long as any test.
type Person struct {
	apitest.Client
	*accounts.User
}

// Person makes the account name@example.com, in Chicago.
func (r *Rig) Person(name string, role accounts.Role) Person {
	user := r.DB.AddUser(name, role, "America/Chicago")
	claims := auth.Claims{Role: string(role)}
	claims.Subject = user.ID
	token, err := r.DB.Key.Sign(claims, r.Clock.Now(), 1000*auth.SessionLength)
	require.NoError(r.T, err)
	return Person{r.As(token), user}
}

// Patient is a Person with the ordinary role.
func (r *Rig) Patient(name string) Person { return r.Person(name, accounts.RoleUser) }

// Midwife is a Person with a midwife's role.
func (r *Rig) Midwife(name string) Person { return r.Person(name, accounts.RoleMidwife) }

// FinishRemovals does what the workflows would do until all that was deleted is erased.
func (r *Rig) FinishRemovals() {
	for _, id := range r.DB.Column("SELECT id FROM removals") {
		for state := (accounts.RemovalState{}); !state.Done; {
			var err error
			state, err = r.DB.Accounts.AdvanceRemoval(r.T.Context(), id)
			require.NoError(r.T, err)
		}
	}
}

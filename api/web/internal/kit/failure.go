package kit

import (
	"errors"
	"net/http"
	"net/url"

	"tend/api/rest"
	"tend/internal/fault"
)

// FaultOf is nil unless err is one whose text a visitor may see.
func FaultOf(err error) *fault.Error {
	known, _ := errors.AsType[*fault.Error](err)
	return known
}

type errorView struct {
	*Visit
	Message string
}

// fail shows a fault's text. Any other error goes to the log.
func (v *Visit) fail(err error) {
	if errors.Is(err, errSignIn) {
		v.Gin.Redirect(http.StatusSeeOther, "/sign-in?next="+url.QueryEscape(v.returnPath()))
		return
	}
	if v.problem = FaultOf(err); v.problem == nil {
		_ = v.Gin.Error(err) // Observe logs it
		v.problem = fault.New(fault.Internal, "Something went wrong on the server. Request ID: %s", rest.RequestID(v.Gin))
	}
	if v.Gin.Writer.Written() {
		return
	}
	status, message := v.status(), sentence(v.problem)
	v.problem = nil
	if err := v.render(status, "error", errorView{v, message}); err != nil {
		rest.Fail(v.Gin, err)
	}
}

func (v *Visit) status() int {
	if v.problem == nil {
		return http.StatusOK
	}
	return rest.StatusOf(v.problem.Code)
}

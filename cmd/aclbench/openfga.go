package main

import (
	"context"
	"slices"
	"strings"
	"time"

	fga "github.com/openfga/api/proto/openfga/v1"
	"github.com/openfga/language/pkg/go/transformer"
	"github.com/openfga/openfga/pkg/server"
	"github.com/openfga/openfga/pkg/storage/migrate"
	"github.com/openfga/openfga/pkg/storage/sqlcommon"
	"github.com/openfga/openfga/pkg/storage/sqlite"

	"github.com/aclsql/acl/aclsql"
)

// As with Casbin, each workload gets the simplest model that serves.
const (
	flatModel = `model
  schema 1.1
type user
type group
  relations
    define member: [user]
type doc
  relations
    define allow: [group#member]
`
	nestedModel = `model
  schema 1.1
type user
type group
  relations
    define member: [user, group#member]
type doc
  relations
    define parent: [doc]
    define allow: [group#member] or allow from parent
    define deny: [group#member] or deny from parent
    define read: allow but not deny
`
)

// newOpenFGA runs the server in this process, on its SQLite store, with its default settings.
func newOpenFGA(ctx context.Context, w *workload) (_ checker, stop func(), err error) {
	uri := "file:" + w.path + ".fga"
	if err := migrate.RunMigrations(migrate.MigrationConfig{Engine: "sqlite", URI: uri, Timeout: time.Minute, PingTimeout: 10 * time.Second}); err != nil {
		return nil, nil, err
	}
	datastore, err := sqlite.New(uri, sqlcommon.NewConfig())
	if err != nil {
		return nil, nil, err
	}
	s, err := server.NewServerWithOpts(server.WithDatastore(datastore))
	if err != nil {
		return nil, nil, err
	}
	defer func() {
		if err != nil {
			s.Close()
		}
	}()
	store, err := s.CreateStore(ctx, &fga.CreateStoreRequest{Name: "aclbench"})
	if err != nil {
		return nil, nil, err
	}
	dsl, relation := flatModel, "allow"
	if w.nested {
		dsl, relation = nestedModel, "read"
	}
	model, err := transformer.TransformDSLToProto(dsl)
	if err != nil {
		return nil, nil, err
	}
	written, err := s.WriteAuthorizationModel(ctx, &fga.WriteAuthorizationModelRequest{
		StoreId: store.GetId(), SchemaVersion: model.GetSchemaVersion(), TypeDefinitions: model.GetTypeDefinitions(),
	})
	if err != nil {
		return nil, nil, err
	}
	for batch := range slices.Chunk(tuples(w.policy), datastore.MaxTuplesPerWrite()) {
		if err := datastore.Write(ctx, store.GetId(), nil, batch); err != nil {
			return nil, nil, err
		}
	}
	return func(r request) (bool, error) {
		resp, err := s.Check(ctx, &fga.CheckRequest{
			StoreId: store.GetId(), AuthorizationModelId: written.GetAuthorizationModelId(),
			TupleKey: &fga.CheckRequestTupleKey{User: subject(r.role), Relation: relation, Object: "doc:" + r.resource},
		})
		return resp.GetAllowed(), err
	}, s.Close, nil
}

func subject(role string) string {
	if strings.HasPrefix(role, "user") {
		return "user:" + role
	}
	return "group:" + role + "#member"
}

func tuples(p aclsql.Policy) (keys []*fga.TupleKey) {
	for _, e := range p.Roles {
		for _, parent := range e.Parents {
			keys = append(keys, &fga.TupleKey{User: subject(e.Name), Relation: "member", Object: "group:" + parent})
		}
	}
	for _, e := range p.Resources {
		if e.Parent != aclsql.All {
			keys = append(keys, &fga.TupleKey{User: "doc:" + e.Parent, Relation: "parent", Object: "doc:" + e.Name})
		}
	}
	for _, r := range p.Rules {
		keys = append(keys, &fga.TupleKey{User: subject(r.Role), Relation: string(r.Effect), Object: "doc:" + r.Resource})
	}
	return keys
}

// Generate writes a program that uses every exported name of a release, with the type that it had.
// Run it in a checkout of that release, and keep the output in the folder above as names_RELEASE_test.go.
// If a package under internal has moved since, correct its path in the imports, and nothing else.
package main

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/format"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

func main() {
	listing, err := exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./activities/...", "./api/...", "./models/...", "./worker/...", "./workflows/...").Output()
	if err != nil {
		log.Fatal(err)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	p := &program{imports: map[string]string{}}
	for _, path := range slices.Sorted(maps.Keys(compiled)) {
		if !strings.HasPrefix(path, "tend/") || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := load.Import(path)
		if err != nil {
			log.Fatal(err)
		}
		p.usePackage(pkg)
	}
	if err := p.writeTo(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

type program struct {
	body    bytes.Buffer
	imports map[string]string // the name for each path
}

func (p *program) line(format string, args ...any) { fmt.Fprintf(&p.body, format+"\n", args...) }

func (p *program) qualifier(pkg *types.Package) string {
	name := strings.NewReplacer("tend/", "", "/", "_", ".", "_", "-", "_").Replace(pkg.Path())
	p.imports[pkg.Path()] = name
	return name
}

// madeUpName is what the compiler calls a result that has no name.
var madeUpName = regexp.MustCompile(`#\w+`)

func (p *program) spell(t types.Type) string {
	return madeUpName.ReplaceAllString(types.TypeString(t, p.qualifier), "_")
}

func (p *program) usePackage(pkg *types.Package) {
	p.line("\nfunc _() {")
	for _, name := range pkg.Scope().Names() {
		if token.IsExported(name) {
			p.use(pkg.Scope().Lookup(name), p.qualifier(pkg)+"."+name)
		}
	}
	p.line("}")
}

func (p *program) use(object types.Object, name string) {
	switch object := object.(type) {
	case *types.Const:
		if !strings.HasPrefix(object.Type().String(), "untyped") {
			p.line("var _ %s = %s", p.spell(object.Type()), name)
		}
		value := object.Val().ExactString()
		if object.Val().Kind() == constant.Float {
			value = object.Val().String()
		}
		p.line("_ = map[bool]int{false: 0, %s == %s: 1}", name, value) // another value would make the keys equal
	case *types.Var:
		p.line("var _ *%s = &%s", p.spell(object.Type()), name)
	case *types.Func:
		signature := instantiate(object.Type(), object.Signature().TypeParams())
		p.line("var _ %s = %s%s", p.spell(signature), name, arguments(object.Signature().TypeParams()))
	case *types.TypeName:
		named, _ := types.Unalias(object.Type()).(*types.Named)
		if named == nil {
			p.line("var _ *%s = new(%s)", p.spell(types.Unalias(object.Type())), name)
			return
		}
		p.useType(instantiate(named, named.TypeParams()), name+arguments(named.TypeParams()))
	}
}

// instantiate gives a generic type or function strings to work on.
func instantiate(t types.Type, parameters *types.TypeParamList) types.Type {
	if parameters.Len() == 0 {
		return t
	}
	instance, err := types.Instantiate(nil, t, slices.Repeat([]types.Type{types.Typ[types.String]}, parameters.Len()), true)
	if err != nil {
		log.Fatal(err)
	}
	return instance
}

func arguments(parameters *types.TypeParamList) string {
	if parameters.Len() == 0 {
		return ""
	}
	return "[" + strings.Join(slices.Repeat([]string{"string"}, parameters.Len()), ", ") + "]"
}

func (p *program) useType(t types.Type, name string) {
	if types.Comparable(t) {
		p.line("var _ map[%s]bool", name)
	}
	if structure, ok := t.Underlying().(*types.Struct); ok {
		p.line("_ = new(%s)", name)
		for field := range structure.Fields() {
			if field.Exported() && canBeSpelled(field.Type()) {
				p.line("_ = &%s{%s: *new(%s)}", name, field.Name(), p.spell(field.Type()))
			}
		}
		p.useFields(t, structure, name)
	} else {
		p.line("_ = (*%s)(new(%s))", p.spell(t.Underlying()), name)
	}
	own := types.NewMethodSet(t)
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m := method.Obj(); m.Exported() && own.Lookup(m.Pkg(), m.Name()) != nil {
			p.line("var _ %s = %s(*new(%s)).%s", p.spell(method.Type()), name, name, m.Name())
		} else if m.Exported() {
			p.line("var _ %s = new(%s).%s", p.spell(method.Type()), name, m.Name())
		}
	}
}

// canBeSpelled is false for a type that its package does not export.
func canBeSpelled(t types.Type) bool {
	named, ok := t.(*types.Named)
	return !ok || named.Obj().Exported() || named.Obj().Pkg() == nil
}

// useFields includes those that embedding promotes.
func (p *program) useFields(outer types.Type, structure *types.Struct, name string) {
	for field := range structure.Fields() {
		if found, _, _ := types.LookupFieldOrMethod(outer, true, nil, field.Name()); field.Exported() && found == field {
			p.line("_ = new(%s).%s", name, field.Name())
			if canBeSpelled(field.Type()) {
				p.line("var _ *%s = &new(%s).%s", p.spell(field.Type()), name, field.Name())
			}
		}
		inner := field.Type()
		if pointer, ok := inner.(*types.Pointer); ok {
			inner = pointer.Elem()
		}
		if embedded, ok := inner.Underlying().(*types.Struct); ok && field.Embedded() {
			p.useFields(outer, embedded, name)
		}
	}
}

func (p *program) writeTo(out io.Writer) error {
	source := bytes.NewBufferString("// Code generated by internal/testkit/released/generate. DO NOT EDIT.\n\npackage released_test\n\nimport (\n")
	for _, path := range slices.Sorted(maps.Keys(p.imports)) {
		fmt.Fprintf(source, "%s %q\n", p.imports[path], path)
	}
	formatted, err := format.Source(append([]byte(source.String()+")\n"), p.body.Bytes()...))
	if err == nil {
		_, err = out.Write(formatted)
	}
	return err
}

package records_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/blindmatch/blindmatch/pkg/records"
)

// Two files that spell the same person differently give the same key.
func Example() {
	ctx := context.Background()
	rule, err := records.ParseRule("surname+date_of_birth")
	if err != nil {
		log.Fatal(err)
	}
	var keys []records.Key
	for _, file := range []string{
		"surname,date_of_birth\nO'Núñez,1985-03-27\n",
		"DOB;Last Name\n27/03/1985;ONUNEZ\n",
	} {
		table, err := records.Open(ctx, "list.csv", strings.NewReader(file), records.Options{})
		if err != nil {
			log.Fatal(err)
		}
		binding, err := table.Bind(rule, nil)
		if err != nil {
			log.Fatal(err)
		}
		own, err := binding.Keys(ctx)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(binding.Columns())
		keys = append(keys, own...)
	}
	fmt.Println(rule, keys[0] == keys[1])
	// Output:
	// [surname date_of_birth]
	// [Last Name DOB]
	// surname:name+date_of_birth:date true
}

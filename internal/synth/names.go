package synth

import "strings"

var firstNames = strings.Fields(`
	Aaron Abigail Ada Adrian Aisha Alan Alice Amara Amir Ana Andrea Anton Arjun Astrid Beatriz Ben Bianca Boris
	Brenda Bruno Caleb Camille Carlos Carmen Chen Chloé Clara Colin Daniel Daria David Deepa Diego Dmitri Dora
	Edith Elena Eli Emeka Emma Eric Esther Farah Felix Fiona Frank Freya Gabriel Gita Grace Gustavo Hana Harold
	Hassan Helen Hugo Ian Imani Inés Ingrid Isaac Ivy Jamal Jane Javier Jin Joan José Julia Kai Karen Keiko
	Kenji Kofi Lars Laura Leila Leo Lina Luis Malik Marco Maria Martin Maya Mei Miriam Nadia Naomi Neil Nina
	Noah Olga Oliver Omar Oscar Paula Pedro Peter Priya Quentin Rachel Rafael Ravi Renée Rosa Ruth Samir Sara
	Sean Simon Sofia Tariq Tessa Thomas Tomás Uma Vera Victor Wanda Wei William Yara Yusuf Zainab Zoë`)

// A surname is a start and an end.
//
//nolint:misspell // parts of words
var (
	surnameStarts = strings.Fields(`
		Aber Ains Alder Apple Arm Ash Ather Bal Bar Beck Bel Berk Birch Black Brad Bram Brent Brook Buck Cald
		Carl Chad Clay Cold Cope Cran Crom Dal Dar Den Dun East Eddle Elm Ever Fair Farn Fen Fox Gar Glad Gold
		Gran Green Had Hal Hart Haw Hazel High Hol Hunt Ingle Kel Ken Kings Kirk Lang Lind Lock Long Mar May
		Mel Mid Mor Nether New Nor Oak Old Pem Pen Pres Rad Raven Red Rock Rose Row Rush Sand Shel Silver South
		Stan Stock Strat Swan Thorn Town Under Wake Wal Wes Whit Wil Win Wood Yar`)
	surnameEnds = strings.Fields(`
		berg borne bridge brook burn bury by castle cliff combe cott court croft dale den don er field fold ford
		gate grave grove hall ham haven hill holm hope house hurst ing lake land ley low man mead mere mont
		more ner ridge shaw side smith son stead stone thorpe ton vale ville ward water way well wick win worth`)
)

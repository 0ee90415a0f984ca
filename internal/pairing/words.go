package pairing

// words holds one word for each value of a secret byte, in alphabetical order. Any two differ by at
// least three edits, so a slip of the finger never makes another word, and none begins another, so a
// code typed without spaces has one reading.
var words = [256]string{
	"acorn", "airport", "album", "almond", "anchor", "apple", "apron", "arcade",
	"arctic", "artist", "atlas", "autumn", "avocado", "badger", "balcony", "balloon",
	"bamboo", "banana", "banjo", "basket", "beaver", "bicycle", "biscuit", "blossom",
	"bonfire", "bottle", "bracelet", "breakfast", "broccoli", "bubble", "buffalo", "butter",
	"cabbage", "cabin", "cactus", "camel", "candle", "canyon", "captain", "carpet",
	"cement", "channel", "cherry", "chicken", "chimney", "cinema", "circus", "climate",
	"clover", "cobra", "coconut", "coffee", "compass", "concert", "copper", "cotton",
	"cousin", "crystal", "cupcake", "cushion", "daisy", "dentist", "diamond", "dinner",
	"doctor", "dolphin", "domino", "donkey", "dragon", "driveway", "eagle", "echo",
	"eclipse", "elbow", "elephant", "emerald", "engine", "envelope", "fabric", "factory",
	"family", "feather", "festival", "fireplace", "flamingo", "football", "forest", "fossil",
	"fountain", "freezer", "galaxy", "garden", "garlic", "gazelle", "giraffe", "glacier",
	"goldfish", "gorilla", "granite", "guitar", "hammer", "harvest", "helmet", "highway",
	"holiday", "horizon", "hotel", "iceberg", "igloo", "insect", "island", "ivory",
	"jaguar", "jasmine", "jigsaw", "journal", "jungle", "kangaroo", "kayak", "ketchup",
	"keyboard", "kingdom", "kitchen", "kiwi", "koala", "lagoon", "lantern", "laptop",
	"lemon", "leopard", "library", "lizard", "lobster", "luggage", "magnet", "mammoth",
	"marble", "meadow", "mermaid", "mirror", "mosaic", "muffin", "museum", "mushroom",
	"mustard", "napkin", "necklace", "nectar", "noodle", "notebook", "nutmeg", "oatmeal",
	"ocean", "octopus", "office", "olive", "onion", "opera", "orange", "orbit",
	"orchard", "ostrich", "oxygen", "painter", "palace", "pancake", "panda", "paper",
	"parrot", "peanut", "pelican", "pencil", "penguin", "piano", "picnic", "pigeon",
	"pillow", "pirate", "pizza", "plastic", "popcorn", "postcard", "potato", "pretzel",
	"pumpkin", "puppy", "purple", "pyramid", "rabbit", "radio", "railway", "rainbow",
	"raven", "reindeer", "ribbon", "robot", "ruby", "safari", "sailboat", "salad",
	"sandwich", "sardine", "satellite", "sausage", "seagull", "shampoo", "shelter", "shoulder",
	"silver", "skeleton", "slipper", "snowman", "soda", "spider", "spinach", "squirrel",
	"stadium", "statue", "sugar", "suitcase", "sunset", "taxi", "teapot", "temple",
	"tennis", "thunder", "ticket", "tiger", "toothbrush", "tornado", "tractor", "traffic",
	"triangle", "trombone", "trophy", "trumpet", "tulip", "tunnel", "turkey", "tuxedo",
	"umbrella", "unicorn", "valley", "vanilla", "village", "vinegar", "violin", "volcano",
	"waffle", "walnut", "wardrobe", "waterfall", "weekend", "whistle", "window", "zigzag",
}

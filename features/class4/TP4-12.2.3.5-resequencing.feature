@class4 @shall
Feature: TP4-12.2.3.5 Resequencing
  DTs are delivered in the order of their numbers. One that is out of sequence and outside the window is discarded. A
  duplicate is acknowledged, and its data is ignored.

  Scenario Outline: Early DTs are not delivered before their turn, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not deliver DTs in the order of their numbers.

    Given the IUT has <opened> a connection with <formats> formats
    When the tester sends a DT with number 2, data "c"
    And the tester sends a DT with number 1, data "b"
    And the tester sends a DT with number 2, data "c"
    Then the user is given nothing
    And the IUT sends no AK with number 1 or AK with number 2 or AK with number 3
    When the tester sends a DT with number 0, data "a"
    And the tester repeats its DTs until they are acknowledged
    Then the user is given "a", "b", "c"
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | formats  |
      | 1  | accepted | normal   |
      | 2  | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 3  | initiated | normal   |
      | 4  | initiated | extended |

  Scenario Outline: The DTs of one TSDU are put in order, on a connection that it <opened>
    Otherwise the stack joins DTs in the order in which they came.

    Given the IUT has <opened> a connection
    When the tester sends a DT with number 1, data "b"
    Then the user is given nothing
    When the tester sends a DT with number 0, EOT 0, data "a"
    And the tester repeats its DTs until they are acknowledged
    Then the user is given "ab"

    @responder
    Examples:
      | id | opened   |
      | 5  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 6  | initiated |

  Scenario Outline: A DT at <place> is discarded, in <formats> formats, on a connection that it <opened>
    Otherwise the stack keeps a DT that lies outside its window.

    Given the IUT has <opened> a connection with <formats> formats
    And the tester transfers "a"
    When the tester sends a DT with number <place>, data "outside"
    And the tester transfers DTs up to and past the upper window edge
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   | formats  | place   |
      | 7  | accepted | normal   | limit   |
      | 8  | accepted | extended | limit   |
      | 9  | accepted | normal   | limit+2 |
      | 10 | accepted | extended | limit+2 |

    @initiator
    Examples:
      | id | opened    | formats  | place   |
      | 11 | initiated | normal   | limit   |
      | 12 | initiated | extended | limit   |
      | 13 | initiated | normal   | limit+2 |
      | 14 | initiated | extended | limit+2 |

  Scenario Outline: A duplicate DT is acknowledged, and its data ignored, in <formats> formats, on a connection that it <opened>
    Otherwise the stack delivers a duplicate DT, or does not acknowledge it.

    Given the IUT has <opened> a connection with <formats> formats
    And the tester transfers 3 TSDUs of 4 octets
    And the user has been given all that the tester sent
    When the tester sends a DT with number <number>
    Then the IUT sends an AK with number 3
    And the user is given nothing
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | formats  | number |
      | 15 | accepted | normal   | 2      |
      | 16 | accepted | extended | 2      |
      | 17 | accepted | normal   | 0      |
      | 18 | accepted | extended | 0      |

    @initiator
    Examples:
      | id | opened    | formats  | number |
      | 19 | initiated | normal   | 2      |
      | 20 | initiated | extended | 2      |
      | 21 | initiated | normal   | 0      |
      | 22 | initiated | extended | 0      |

  Scenario Outline: A duplicate within a TSDU is ignored, on a connection that it <opened>
    Otherwise the stack joins a duplicate DT into its TSDU.

    Given the IUT has <opened> a connection
    When the tester sends a DT with EOT 0, data "a"
    And the tester sends a DT with number 0, EOT 0, data "a"
    And the tester sends a DT with data "b"
    Then the user is given "ab"

    @responder
    Examples:
      | id | opened   |
      | 23 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 24 | initiated |

  Scenario Outline: Data arrives in order in generated history <n>, in <formats> formats, on a connection that it <opened>
    Otherwise the stack loses, repeats or reorders data on a network that does.

    Given the IUT has <opened> a connection with <formats> formats, size <size>
    When the tester plays a generated history of <moves> moves
    Then the user has been given all that the tester sent
    And the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   | formats  | n | size | moves |
      | 25 | accepted | normal   | 1 | 128  | 400   |
      | 26 | accepted | extended | 1 | 128  | 400   |
      | 27 | accepted | normal   | 2 | 128  | 100   |
      | 28 | accepted | extended | 2 | 128  | 100   |
      | 29 | accepted | normal   | 3 | 256  | 100   |
      | 30 | accepted | extended | 3 | 256  | 100   |

    @initiator
    Examples:
      | id | opened    | formats  | n | size | moves |
      | 31 | initiated | normal   | 1 | 128  | 400   |
      | 32 | initiated | extended | 1 | 128  | 400   |
      | 33 | initiated | normal   | 2 | 128  | 100   |
      | 34 | initiated | extended | 2 | 128  | 100   |
      | 35 | initiated | normal   | 3 | 256  | 100   |
      | 36 | initiated | extended | 3 | 256  | 100   |

  @sequence-reuse @virtual-clock
  Scenario Outline: A number rests before it is used again, on a connection that it <opened>
    Otherwise the stack uses a DT number again sooner than its PICS says.

    Given the IUT has <opened> a connection
    When the user sends 140 TSDUs of 2 octets
    And the tester acknowledges all that comes
    Then the IUT does not reuse a DT number within the time that it declares

    @responder
    Examples:
      | id | opened   |
      | 37 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 38 | initiated |

  Scenario Outline: A duplicate DT is acknowledged across number 127, on a connection that it <opened>
    Otherwise the stack takes a duplicate from before the wrap as a DT far ahead.

    Given the IUT has <opened> a connection
    And the tester transfers 128 TSDUs of 2 octets
    When the tester sends a DT with number 127
    Then the IUT sends an AK with number 128

    @responder
    Examples:
      | id | opened   |
      | 40 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 41 | initiated |

  Scenario Outline: A DT that was held is not delivered again when its number returns, on a connection that it <opened>
    Otherwise the stack keeps an early DT after it has delivered it.

    Given the IUT has <opened> a connection
    When the tester sends a DT with number 1
    And the tester sends a DT with number 0
    And the tester repeats its DTs until they are acknowledged
    And the tester sends a DT with number 1
    And the tester transfers 130 TSDUs of 2 octets
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   |
      | 42 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 43 | initiated |

  @id-39 @last
  Scenario: At all times, the IUT delivers only the tester's TSDUs, once and in order
    Then in every trial, the IUT delivers only the tester's TSDUs, once and in order

@class4 @shall
Feature: TP4-6.3.3 Segmenting and reassembling
  A TSDU is an unbroken run of DTs, of which the last has EOT and may alone be empty. DTs need not be of the agreed
  size.

  Scenario Outline: The IUT cuts TSDUs of every length near the size, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not send its user's TSDUs whole.

    Given the IUT has <opened> a connection with <formats> formats, size 128
    When the user sends 24 TSDUs of 108 to 131 octets
    And the user sends 24 TSDUs of 218 to 241 octets
    And the user sends 1 TSDU of 3000 octets
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent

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

  Scenario Outline: The IUT joins DTs of different sizes, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not deliver a TSDU exactly when its last DT has come.

    Given the IUT has <opened> a connection with <formats> formats
    When the tester sends a DT with EOT 0, data "a"
    And the tester sends a DT with EOT 0, data "bcd"
    Then the user is given nothing
    When the tester sends a DT with data "ef"
    Then the user is given "abcdef"
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | formats  |
      | 5  | accepted | normal   |
      | 6  | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 7  | initiated | normal   |
      | 8  | initiated | extended |

  Scenario Outline: An empty DT may end a TSDU, on a connection that it <opened>
    Otherwise the stack does not take an empty last DT.

    Given the IUT has <opened> a connection
    When the tester sends a DT with EOT 0, data "ab"
    And the tester sends a DT with length 0
    Then the user is given "ab"
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  Scenario Outline: The IUT joins many DTs, on a connection that it <opened>
    Otherwise the stack does not reassemble a long TSDU.

    Given the IUT has <opened> a connection
    When the tester transfers 1 TSDU of 40 octets in DTs of 1 octet
    And the tester transfers 1 TSDU of 9000 octets
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   |
      | 11 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 12 | initiated |

  @expedited
  Scenario Outline: An ED does not disturb a TSDU that is being joined, on a connection that it <opened>
    Otherwise the stack mixes expedited data with a normal TSDU.

    Given the IUT has <opened> a connection with expedited data
    When the tester sends a DT with EOT 0, data "ab"
    And the tester sends an ED with data "x"
    Then the user is given expedited "x"
    When the tester sends a DT with data "cd"
    Then the user is given "abcd"

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  @two-connections
  Scenario Outline: Two connections keep their TSDUs apart, on a connection that it <opened>
    Otherwise the stack mixes the data of two connections.

    Given the IUT has <opened> a connection
    And the IUT has <opened> another connection
    When the tester sends a DT with EOT 0, data "c"
    And the tester sends a DT with the first connection, EOT 0, data "a"
    And the tester sends a DT with data "d"
    Then the user is given "cd"
    When the tester turns to the first connection
    And the tester sends a DT with data "b"
    Then the user is given "ab"

    @responder
    Examples:
      | id | opened   |
      | 15 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 16 | initiated |

  Scenario Outline: A TSDU that a release cuts short is dropped, on a connection that it <opened>
    Otherwise the stack delivers a part of a TSDU, or joins it to the data of its next connection.

    Given the IUT has <opened> a connection
    When the tester sends a DT with EOT 0, data "ab"
    And the tester sends a DR
    Then the user is given nothing
    When the IUT has <opened> another connection
    And the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   |
      | 18 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 19 | initiated |

  @id-17 @last
  Scenario: At all times, the DTs of the IUT make up its user's TSDUs, and only the last of each is empty
    Then in every trial, the DTs of the IUT make up its user's TSDUs, and only the last of each is empty

@class4 @shall
Feature: TP4-6.4.2 Concatenation and separation
  An NSDU may hold AKs, EAs, ERs and DCs of different connections, and then one TPDU that can carry data. Each is
  processed.

  Scenario Outline: An AK and a DT come in one NSDU, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not act on each TPDU of an NSDU.

    Given the IUT has <opened> a connection with <formats> formats, credit 0
    When the user sends "a"
    And the tester sends an AK with number 0, credit 4 and a DT with data "b"
    Then the IUT sends a DT with number 0
    And the user is given "b"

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

  @expedited
  Scenario Outline: An EA and an ED come in one NSDU, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not act on each TPDU of an NSDU.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    And the user expedites "a"
    And the IUT sends an ED
    When the user sends "b"
    And the tester sends an EA and an ED with data "c"
    Then the IUT sends a DT
    And the user is given expedited "c"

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

  Scenario Outline: An AK and a DR come in one NSDU, on a connection that it <opened>
    Otherwise the stack does not act on each TPDU of an NSDU.

    Given the IUT has <opened> a connection
    When the tester sends an AK and a DR
    Then the user is told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  Scenario Outline: A DT follows <stray> for no connection, on a connection that it <opened>
    Otherwise the stack drops the rest of an NSDU after a TPDU that it ignores.

    Given the IUT has <opened> a connection
    When the tester sends <stray> with DST-REF unknown and a DT with data "a"
    Then the user is given "a"

    @responder
    Examples:
      | id | opened   | stray |
      | 11 | accepted | a DC  |
      | 12 | accepted | an ER |
      | 13 | accepted | an AK |

    @initiator
    Examples:
      | id | opened    | stray |
      | 14 | initiated | a DC  |
      | 15 | initiated | an ER |
      | 16 | initiated | an AK |

  @two-connections
  Scenario Outline: One NSDU serves two connections, on a connection that it <opened>
    Otherwise the stack does not associate each TPDU of an NSDU by itself.

    Given the IUT has <opened> a connection with credit 0
    And the IUT has <opened> another connection with credit 0
    When the user sends "a"
    And the tester turns to the first connection
    And the user sends "b"
    And the tester turns to the second connection
    And the tester sends an AK with the first connection, credit 4 and an AK with credit 4 and a DT with data "c"
    Then the IUT sends a DT
    And the user is given "c"
    When the tester turns to the first connection
    Then the IUT has sent a DT
    And the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 17 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 18 | initiated |

  Scenario Outline: A DT follows an AK that has parameters, on a connection that it <opened>
    Otherwise the stack does not separate TPDUs by their LI.

    Given the IUT has <opened> a connection
    When the tester sends an AK with subsequence 1, a confirmation and a DT with data "a"
    Then the user is given "a"

    @responder
    Examples:
      | id | opened   |
      | 20 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 21 | initiated |

  @two-connections
  Scenario Outline: One NSDU has TPDUs of both formats, on a connection that it <opened>
    Otherwise the stack reads a whole NSDU in the format of its first TPDU.

    Given the IUT has <opened> a connection with extended formats
    And the IUT has <opened> another connection
    When the tester sends an AK with the first connection and a DT with data "a"
    Then the user is given "a"

    @responder
    Examples:
      | id | opened   |
      | 22 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 23 | initiated |

  @id-24 @two-connections @responder
  Scenario: A CR follows an AK
    Otherwise the stack does not take a CR from a concatenated NSDU.

    Given the IUT has accepted a connection
    When the user listens
    And the tester sends an AK with the first connection and a CR
    Then the IUT sends a CC

  @id-25 @two-connections @initiator
  Scenario: A CC follows an AK
    Otherwise the stack does not take a CC from a concatenated NSDU.

    Given the IUT has initiated a connection
    And the user connects
    And the IUT sends a CR
    When the tester sends an AK with the first connection and a CC
    Then the user is told that the connection is open

  @id-19 @last
  Scenario: At all times, the IUT concatenates AKs, EAs, ERs and DCs only from different connections
    Then in every trial, the IUT concatenates AKs, EAs, ERs and DCs only from different connections

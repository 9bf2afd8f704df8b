@class4 @shall @virtual-clock
Feature: TP4-12.2.3.3 Inactivity control
  If I passes without a TPDU, the connection is released. I is what the CR or CC announces, or else that of the PICS.

  Scenario Outline: Silence ends the connection, on a connection that it <opened>
    Otherwise the stack does not release a silent connection when I has passed.

    Given the IUT has <opened> a connection
    Then the IUT releases the connection when I has passed
    And the IUT has sent a DR
    And the user is told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 1  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 2  | initiated |

  Scenario Outline: <tpdu> restarts I, on a connection that it <opened>
    Otherwise the stack does not restart I on each TPDU.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection
    When the tester sends a DT
    And 60% of I passes
    And the tester sends <tpdu>
    And 60% of I passes
    Then the user is not told that the connection is released
    And the IUT releases the connection when I has passed

    @responder
    Examples:
      | id | opened   | tpdu               |
      | 3  | accepted | an AK              |
      | 4  | accepted | a DT               |
      | 5  | accepted | a DT with number 0 |

    @initiator
    Examples:
      | id | opened    | tpdu               |
      | 6  | initiated | an AK              |
      | 7  | initiated | a DT               |
      | 8  | initiated | a DT with number 0 |

  @expedited
  Scenario Outline: An ED restarts I, on a connection that it <opened>
    Otherwise the stack does not restart I on each TPDU.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with expedited data
    When 60% of I passes
    And the tester sends an ED
    And 60% of I passes
    Then the user is not told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  @responder
  Scenario Outline: An AK with <flaw> does not restart I
    Otherwise the stack restarts I on a TPDU that it must discard.

    Given I is stated, or has been measured on a connection that the IUT accepted
    And the IUT has accepted another connection
    When 60% of I passes
    And the tester sends an AK with <flaw>
    Then the IUT releases the connection when I has passed

    Examples:
      | id | flaw             |
      | 11 | a wrong checksum |
      | 12 | another NSAP     |

  @expedited
  Scenario Outline: An EA restarts I, on a connection that it <opened>
    Otherwise the stack does not restart I on each TPDU.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with expedited data
    When 60% of I passes
    And the user expedites "a"
    Then the IUT sends an ED
    When the tester sends an EA
    And 60% of I passes
    Then the user is not told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 15 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 16 | initiated |

  Scenario Outline: Data that waits for credit does not restart I, on a connection that it <opened>
    Otherwise the stack lets its own user keep a silent connection alive.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with credit 0
    When 60% of I passes
    And the user sends "a"
    Then the IUT releases the connection when I has passed

    @responder
    Examples:
      | id | opened   |
      | 17 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 18 | initiated |

  @id-19 @responder
  Scenario: Silence ends a connection that a DT has opened
    Otherwise the stack starts I only if an AK acknowledges its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    And the tester sends a DT
    And the user is told that the connection is open
    Then the IUT releases the connection when I has passed

  @expedited
  Scenario Outline: A duplicate ED restarts I, on a connection that it <opened>
    Otherwise the stack does not restart I on each TPDU.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection with expedited data
    When the tester expedites "a"
    And 60% of I passes
    And the tester sends an ED with number 0
    And 60% of I passes
    Then the user is not told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 20 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 21 | initiated |

  @two-connections
  Scenario Outline: A TPDU of another connection does not restart I, on a connection that it <opened>
    Otherwise the stack has one inactivity timer for all connections with a peer.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection
    And the IUT has <opened> another connection
    When the tester turns to the second connection
    And 60% of I passes
    And the tester turns to the third connection
    And the tester sends an AK
    And the tester turns to the second connection
    Then the IUT releases the connection when I has passed

    @responder
    Examples:
      | id | opened   |
      | 22 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 23 | initiated |

  Scenario Outline: An NPDU that lacks a segment does not restart I, on a connection that it <opened>
    Otherwise the stack restarts I on what is not yet a TPDU.

    Given I is stated, or has been measured on a connection that the IUT <opened>
    And the IUT has <opened> another connection
    When 60% of I passes
    And the tester sends a DT with length 100, segments 1 2
    Then the IUT releases the connection when I has passed

    @responder
    Examples:
      | id | opened   |
      | 24 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 25 | initiated |

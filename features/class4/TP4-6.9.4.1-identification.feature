@class4 @shall
Feature: TP4-6.9.4.1 Identification of TPDUs
  A corrupted TPDU is ignored, whatever its type.

  Scenario Outline: <tpdu> with a wrong checksum is ignored, on a connection that it <opened>
    Otherwise the stack acts on a corrupted TPDU.

    Given the IUT has <opened> a connection
    When the tester sends <tpdu> with a wrong checksum
    Then the user is given nothing
    And the IUT sends no EA or DC
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | tpdu  |
      | 1  | accepted | a DT  |
      | 2  | accepted | an ED |
      | 3  | accepted | a DR  |
      | 4  | accepted | an ER |

    @initiator
    Examples:
      | id | opened    | tpdu  |
      | 5  | initiated | a DT  |
      | 6  | initiated | an ED |
      | 7  | initiated | a DR  |
      | 8  | initiated | an ER |

  Scenario Outline: An AK with a wrong checksum is ignored, in <formats> formats, on a connection that it <opened>
    Otherwise the stack acts on a corrupted AK.

    Given the IUT has <opened> a connection with <formats> formats, credit 0
    When the user sends "a"
    And the tester sends an AK with credit 4, a wrong checksum
    Then the IUT sends no DT
    When the tester sends an AK with credit 4
    Then the IUT sends a DT

    @responder
    Examples:
      | id | opened   | formats  |
      | 9  | accepted | normal   |
      | 10 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 11 | initiated | normal   |
      | 12 | initiated | extended |

  @expedited @two-copies
  Scenario Outline: An EA with a wrong checksum is ignored, on a connection that it <opened>
    Otherwise the stack acts on a corrupted EA.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    When the tester sends an EA with a wrong checksum
    Then the IUT sends a repeated ED when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  @two-copies
  Scenario Outline: A DC with a wrong checksum is ignored, on a connection that it <opened>
    Otherwise the stack acts on a corrupted DC.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    Then provided that the IUT sends a repeated DR when T1 expires
    When the tester sends a DC
    And the IUT has <opened> another connection
    And the user disconnects
    Then provided that the IUT sends a DR
    When the tester sends a DC with a wrong checksum
    Then the IUT sends a repeated DR when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 15 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 16 | initiated |

  @id-17 @responder
  Scenario: A CR with a wrong checksum is ignored
    Otherwise the stack acts on a corrupted CR.

    Given the user listens
    When the tester sends a CR with a wrong checksum
    Then the IUT sends no CC
    When the tester sends a CR
    Then the IUT sends a CC

  @id-18 @initiator
  Scenario: A CC with a wrong checksum is ignored
    Otherwise the stack acts on a corrupted CC.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a CC with a wrong checksum
    Then the user is not told that the connection is open
    When the tester sends a CC
    Then the user is told that the connection is open

  Scenario Outline: A corrupted DT behind a sound AK is ignored, on a connection that it <opened>
    Otherwise the stack tests the checksum of only the first TPDU in an NSDU.

    Given the IUT has <opened> a connection
    When the tester sends an AK and a DT with a wrong checksum
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   |
      | 19 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 20 | initiated |

  @id-21 @responder
  Scenario: A corrupted AK does not complete the handshake
    Otherwise the stack takes a corrupted TPDU as the acknowledgement of its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends an AK with a wrong checksum
    Then the user is not told that the connection is open

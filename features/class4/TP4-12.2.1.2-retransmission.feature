@class4 @shall
Feature: TP4-12.2.1.2 Retransmission
  When T1 expires the first unacknowledged TPDU is sent again, unless it is a DT outside a reduced window. After N
  transmissions the connection is released, and the user is told.

  @id-1 @initiator
  Scenario: A CR is sent N times
    Otherwise the stack does not send its CR N times and then tell its user.

    Given the user connects
    And the IUT sends a CR
    Then the IUT sends its oldest CR N times in all
    And the IUT gives up
    And the user is told that the connection is released

  @id-2 @responder
  Scenario: A CC is sent N times
    Otherwise the stack does not send its CC N times.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    Then the IUT sends its oldest CC N times in all

  Scenario Outline: A DR is sent N times, on a connection that it <opened>
    Otherwise the stack does not send its DR N times.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    Then the IUT sends its oldest DR N times in all

    @responder
    Examples:
      | id | opened   |
      | 3  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 4  | initiated |

  Scenario Outline: A DT is sent N times, on a connection that it <opened>
    Otherwise the stack does not send a DT N times.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the IUT sends a DT
    Then the IUT sends its oldest DT N times in all

    @responder
    Examples:
      | id | opened   |
      | 5  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 6  | initiated |

  @virtual-clock
  Scenario Outline: The last DT is followed by a release, on a connection that it <opened>
    Otherwise the stack does not release the connection and tell its user after N transmissions.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the IUT sends a DT
    Then the IUT sends its oldest DT N times in all
    And the IUT gives up
    And the IUT has sent a DR
    And the user is told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 7  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 8  | initiated |

  @expedited
  Scenario Outline: An ED is sent N times, and followed by a release, on a connection that it <opened>
    Otherwise the stack does not send an ED N times and then release the connection.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    Then the IUT sends its oldest ED N times in all
    And the IUT gives up
    And the user is told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  @two-copies
  Scenario Outline: The count starts again for each DT, on a connection that it <opened>
    Otherwise the stack counts the transmissions of different DTs together.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the IUT sends a repeated DT when T1 expires
    And the tester acknowledges all that comes
    When the user sends "b"
    Then the IUT sends a new DT
    And the IUT sends its oldest DT N times in all

    @responder
    Examples:
      | id | opened   |
      | 11 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 12 | initiated |

  @two-copies
  Scenario Outline: The first of several DTs is repeated, on a connection that it <opened>
    Otherwise the stack does not repeat the first unacknowledged DT.

    Given the IUT has <opened> a connection
    And the user sends 24 TSDUs of 4 octets
    And the tester acknowledges all that comes
    And the user sends 3 TSDUs of 4 octets
    Then provided that the IUT has 2 DTs outstanding
    And the IUT sends a repeated DT with number edge when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  @two-copies
  Scenario Outline: A DT outside a reduced window is not repeated, in <formats> formats, on a connection that it <opened>
    Otherwise the stack repeats a DT that a reduced window leaves out, or forgets it.

    Given the IUT has <opened> a connection with <formats> formats
    And T1 has been measured, if the clock is real
    And the user sends 24 TSDUs of 4 octets
    And the tester acknowledges all that comes
    And the user sends 2 TSDUs of 4 octets
    Then provided that the IUT has 2 DTs outstanding
    When the tester sends an AK with number edge+1, credit 0
    Then the IUT sends no DT for a further T1
    When the tester sends an AK with number edge, credit 8
    Then the IUT sends a DT with number edge when T1 expires
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   | formats  |
      | 15 | accepted | normal   |
      | 16 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 17 | initiated | normal   |
      | 18 | initiated | extended |

  Scenario Outline: An AK that acknowledges nothing does not start the count again, on a connection that it <opened>
    Otherwise the stack never gives up on a DT while AKs come.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the IUT sends a DT
    Then the IUT sends its oldest DT N times in all, though AKs raise the credit

    @responder
    Examples:
      | id | opened   |
      | 19 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 20 | initiated |

  @two-copies
  Scenario Outline: Only the DTs within a narrowed window are repeated, on a connection that it <opened>
    Otherwise the stack repeats all its DTs, though the window now holds only one.

    Given the IUT has <opened> a connection
    And the user sends 24 TSDUs of 4 octets
    And the tester acknowledges all that comes
    And the user sends 4 TSDUs of 4 octets
    Then provided that the IUT has 3 DTs outstanding
    When the tester sends an AK with number edge+1, credit 1
    Then the IUT sends a repeated DT with number edge when T1 expires
    And the IUT sends no DT outside the window

    @responder
    Examples:
      | id | opened   |
      | 21 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 22 | initiated |

  @two-copies
  Scenario Outline: A DT is repeated though <tpdu> keeps coming, on a connection that it <opened>
    Otherwise the stack restarts T1 on a TPDU that acknowledges nothing.

    Given the IUT has <opened> a connection
    And the tester transfers "a"
    And the user sends "b"
    And the IUT sends a DT
    Then the IUT repeats its DT when T1 expires, though the tester keeps sending <tpdu> with number 0

    @responder
    Examples:
      | id | opened   | tpdu  |
      | 23 | accepted | an AK |
      | 24 | accepted | a DT  |

    @initiator
    Examples:
      | id | opened    | tpdu  |
      | 25 | initiated | an AK |
      | 26 | initiated | a DT  |

  @expedited @two-copies
  Scenario Outline: An ED is repeated though an AK keeps coming, on a connection that it <opened>
    Otherwise the stack restarts T1 on a TPDU that acknowledges nothing.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    Then the IUT repeats its ED when T1 expires, though the tester keeps sending an AK

    @responder
    Examples:
      | id | opened   |
      | 27 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 28 | initiated |

  @two-copies
  Scenario Outline: A DR is repeated though an AK keeps coming, on a connection that it <opened>
    Otherwise the stack restarts T1 on a TPDU that acknowledges nothing.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    Then the IUT repeats its DR when T1 expires, though the tester keeps sending an AK

    @responder
    Examples:
      | id | opened   |
      | 29 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 30 | initiated |

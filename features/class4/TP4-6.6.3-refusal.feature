@class4 @shall
Feature: TP4-6.6.3 Connection refusal
  A CR that cannot be accepted gets a DR with SRC-REF 0, and an invalid one gets an ER or a DR. Either, in answer to a
  CR, releases the connection.

  @id-1 @responder
  Scenario: Nobody listens
    Otherwise the stack does not refuse a CR with a DR whose SRC-REF is 0.

    Given nobody listens
    When the tester sends a CR
    Then the IUT sends a DR with SRC-REF 0
    And the IUT sends no CC

  @id-2 @responder
  Scenario: The user listens on another selector
    Otherwise the stack does not refuse a CR for a selector that nobody listens on.

    Given the user listens
    When the tester sends a CR with another called selector
    Then the user is not told that the connection is open
    And the IUT sends a DR with SRC-REF 0
    And the IUT sends no CC

  @responder
  Scenario Outline: A CR with <flaw> is invalid
    Otherwise the stack does not answer an invalid CR with an ER or a DR.

    Given the user listens
    When the tester sends a CR with <flaw>
    Then the IUT sends a DR or an ER
    And the IUT sends no CC

    Examples:
      | id | flaw            |
      | 3  | DST-REF unknown |
      | 4  | length 33       |

  @initiator
  Scenario Outline: The CR is answered by <answer>
    Otherwise the stack does not take a refusal as the end of the connection.

    Given the user connects
    And the IUT sends a CR
    When the tester sends <answer>
    Then the user is told that the connection is released
    And the user is not told that the connection is open
    And the IUT sends no CR for a further T1

    Examples:
      | id | answer                        |
      | 5  | a DR with SRC-REF 0, reason 2 |
      | 6  | a DR with reason 130          |
      | 7  | an ER with reason 3           |

  @id-8 @responder
  Scenario: The user listens on the start of the called selector
    Otherwise the stack compares only a part of the called selector.

    Given the user listens
    When the tester sends a CR with a longer called selector
    Then the IUT sends a DR or an ER
    And the IUT sends no CC

  @id-9 @responder
  Scenario: A CR of 129 octets is not accepted
    Otherwise the stack accepts a CR that is longer than 13.3 allows.

    Given the user listens
    When the tester sends a CR with length 32, 129 octets in all
    Then the IUT sends no CC

  @id-10 @responder
  Scenario: A CR with SRC-REF 0 is not accepted
    Otherwise the stack accepts a reference of zero, which 6.5.4 rules out.

    Given the user listens
    When the tester sends a CR with SRC-REF 0
    Then the IUT sends no CC with DST-REF 0
